package floor

// The prices' constants.
var (
	// failureWeight scales the risk from failures.
	failureWeight = 0.88
	// waitInside is the risk that a tick of waiting inside a link is worth, against waiting before it. bufferInside
	// comes on top while the wait is so short that noise could starve the next tool.
	waitInside   = 1.5
	bufferInside = 2.0
	// hotPrice multiplies the price of time for each rank of priority.
	hotPrice = 29.0
	// pricedPriority is the power of its extra weight that a rank gets if it is heavier than the one below.
	pricedPriority = 0.0
	// tardyTie is the price of time to a lot under a tardiness objective.
	tardyTie = 0.013
	// A lot is expected to meet leadWaits of the recent waits on the rest of its route. The doubt about its end is
	// made of shares of its work, of those waits and of one step.
	leadWaits  = 0.37
	doubtWork  = 0.15
	doubtWaits = 0.17
	doubtStep  = 0.5
	latePrice  = 0.82
	// peakDoubt is how many steps behind the latest lot another may be and still turn out to be the latest.
	peakDoubt = 2.0
	// mostLoad caps the load in the price of a tool, since queues inside a fab are smoother than Poisson's.
	mostLoad     = 0.8
	seenShare = 0.56
	busyShare = 0.23
	backlogPrice = 0.097
)
