package flow

// Weights are the rule's parameters. All are free of units.
type Weights struct {
	Weight float64 // the power of a lot's price in its worth
	Ahead  float64 // the power by which the queues at its next steps lower it
	Fill   float64 // the logarithm of the gain for a lot that completes the next batch
	Finish float64 // the power by which the work that it has left lowers it
	Aging  float64 // the power by which its wait raises it
	Even   float64 // the tool time, in mean jobs, that is added to every lot's own; more favours short jobs less
	Setup  float64 // what a tick of setup counts for, on a half-loaded group
	Linger float64 // scales the gain that is expected from waiting for a fuller batch
	Gate   float64 // scales the risk that keeps a lot from entering a link
	Hurry  float64 // scales the slack from which a lot inside a link is hurried
}

// Defaults are the weights that were found best over many fabs.
func Defaults() Weights {
	return Weights{
		Weight: 0.9, Ahead: 0.41, Fill: 0.4, Finish: 0.13, Aging: 0.14,
		Even: 0.33, Setup: 2.7, Linger: 1.7, Gate: 0.51, Hurry: 0.73,
	}
}

// The constants of a lot's worth and of the choice of a batch and a tool. They were fitted with the weights.
const (
	// fade is what a queue counts for, against the one a step nearer.
	fade = 0.29
	// match is the logarithm of the gain for a lot whose next tool is set up for it.
	match = 0.075
	// rescue is the same for a lot that others need for their minimum batch while their links run.
	rescue = 2.0
	// convoyWeight scales the risk to the lots ahead in a convoy, of which there may be several.
	convoyWeight = 2
	// renewal is how long a lot's worth is kept, in typical steps.
	renewal = 0.14
	// setupLoad is the power by which a group's load makes setups dearer.
	setupLoad = 0.63
	// scarce is the power by which a lot gains for having few other tools, and
	// bound the same for one that is dedicated to this tool.
	scarce = 0.66
	bound  = 0.36
	// spread is the power by which a tool that many lots must return to avoids taking on more.
	spread = 2.0
	// reserve is the share of a waiting batch's index that another needs to take its tool.
	reserve = 0.37
	// fullness is the power by which a loaded group prefers full batches.
	fullness = 1.5
	// batchCapacity scales the tool time that a fuller batch is expected to save, and idleCapacity the cost of
	// the time that the tool stands idle for it.
	batchCapacity = 0.66
	idleCapacity  = 0.25
	// unseen scales the rate at which lots that nobody knows of are expected to join a batch.
	unseen = 0.22
	// safety is the share of a link's spare time that no hold may use.
	safety = 0.27
	// stay is how many setups' time a lot waits for a tool that needs none.
	stay = 0.53
	// deferral is the share of the other group's queue that a lot expects to wait for there, and toolWeight
	// how much the price of tool time counts in the choice of a group.
	deferral   = 0.96
	toolWeight = 0.25
	// crowding is the share of the linked work in a group that a lot there expects to go first.
	crowding = 0.34
	// hiccup is the time, in the gaps between two tools coming free, by which a start slips now and then.
	hiccup = 0.46
	// hazardWeight scales the risk from failures in the worth of a lot's time.
	hazardWeight = 3.5
	// crowdScales is about how many scales of slack it takes for the risk to be worth no more than a lot's time.
	crowdScales = 5.5
	// enRoute is the share of the queues on its way that a lot is expected to wait for.
	enRoute = 0.34
	// setUpLead is how many setup times before a lot's arrival its setup begins.
	setUpLead = 1.6
)

// The constants of the gate's projection.
const (
	// yielding is the share of its time that a lot ahead takes from one that is more urgent.
	yielding = 0.18
	// joinWait is how long, in its own times, a projected batch waits for one more lot.
	joinWait = 0.28
	// A lot waits residualWait of a group's residual for lots outside the projection. The doubt about its start is
	// residualDoubt of that residual, waitDoubt of its projected wait, and repairSpread of the rest of a repair.
	residualWait  = 0.42
	residualDoubt = 0.57
	waitDoubt     = 0.24
	repairSpread  = 0.83
	// repairDoubt is the multiple of a repair's expected rest that the projection allows for.
	repairDoubt = 1.3
	// minimumDoubt is the multiple of the mean time that it allows for a batch to reach its minimum.
	minimumDoubt = 1.4
	// upMemory is how many mean jobs ahead the tools that are up now count as much as the usual number.
	upMemory = 6
	// fluidFree is the backlog, in mean jobs, at which the first of many tools comes free.
	fluidFree = 0.3
)

// The constants of the gate's verdict.
const (
	// pooled is the share of a link's slack that can take up waiting from the next.
	pooled = 0.34
	// A tick of a hold costs holdPrice of the lot's price and holdCapacity of the tool's, or minimumHold of that if
	// the lot would only wait for its minimum batch. Starving a tool further on costs bufferPrice of the lot's price.
	holdPrice    = 0.72
	holdCapacity = 0.19
	minimumHold  = 0.1
	bufferPrice  = 1.5
	// gatherPrice is the share of its way through a chain that a lot loses by entering with the others of its batch.
	gatherPrice = 0.2
	// ownSource is the share of a batch family's lots from which a gate waits for a whole batch of its own.
	ownSource = 0.7
	// behindPrice is what each lot behind it at the gate adds to that price, in full up to mostBehind of them.
	// limitPower is the power by which that falls where the gate's own group is not the chain's most loaded.
	behindPrice = 0.27
	mostBehind  = 12
	limitPower  = 2.4
	// A lot that is held inside a link may wait losesTurn of a job for its tool afterwards, and loses lostPlace of
	// the hold in the queues ahead. ownWeight scales the risk to that link.
	losesTurn = 0.71
	lostPlace = 0.72
	ownWeight = 1.1
)
