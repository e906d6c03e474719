package floor

// The constants of the prices. Like those of packages flow and window, they were fitted by simultaneous
// perturbation over common random numbers; the manual's benchmarks page names the fabs. Results are flat around them.
const (
	// failureWeight scales the risk from failures.
	failureWeight = 0.88
	// waitInside is the risk that a tick of waiting inside a link is worth, against waiting before it. bufferInside
	// comes on top while the wait is so short that noise could starve the next tool.
	waitInside   = 1.5
	bufferInside = 2.0
	// seenShare is how much of the linked work at a group a projection of the chains accounts for.
	seenShare = 0.56

	// hotPrice multiplies the price of time for each rank of priority.
	hotPrice = 29
	// tardyTie is the price of time to a lot under a tardiness objective.
	tardyTie = 0.013
	// A lot is expected to meet leadWaits of the recent waits on the rest of its route, since it is hurried if it
	// runs late. The doubt about its end is made of shares of its work, of those waits and of one step.
	leadWaits  = 0.37
	doubtWork  = 0.15
	doubtWaits = 0.17
	doubtStep  = 0.5
	// latePrice scales the chance of being late in a lot's price.
	latePrice = 0.82
	// peakDoubt is how many steps behind the latest lot another may be and still turn out to be the latest.
	peakDoubt = 2

	// mostLoad caps the load in the price of a tool, since queues inside a fab are smoother than Poisson's.
	mostLoad = 0.8
	// busyShare is how much of the time in setups and thin batches adds to that load.
	busyShare = 0.23
	// backlogPrice is the share by which each waiting job for each tool raises the price.
	backlogPrice = 0.097
)
