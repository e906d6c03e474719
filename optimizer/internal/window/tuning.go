package window

// How far a window reaches.
const (
	// lotsForWork times the root of the budget is the most lots in a window. Larger ones thin the search out.
	lotsForWork = 0.6
	// sight is how many jobs beyond a group's queue a lot may come and still be planned.
	sight = 1.2
	// A lot waits outside the window for outsideQueue of the queue that is there now, give or take
	// outsideDoubt of that.
	outsideQueue = 0.5
	outsideDoubt = 0.9
)

// What a plan costs.
const (
	// usePrice is the share of a tool's price that its work costs, and tailPrice the share for the time until it has
	// done its last, idle time included. A tick of setup counts as setupUse of work.
	usePrice  = 0.25
	tailPrice = 0.08
	setupUse  = 2.2
	// joinRate is the share of a family's lots that could join a later batch without being in sight now.
	joinRate = 0.5
	// followWorth and followEven are the powers by which a job's price takes on what the rule knows of the steps
	// beyond the window: its worth, and the evening of its time.
	followWorth = 0.8
	followEven  = 0.6
	// progress rewards every step that ends early, not only a job's last: time in hand absorbs the slips to come.
	progress = 0.38
	// unseenDoubt is the share of the usual wait for a tool by which lots out of sight may delay the close of a link,
	// and repairShare the share of a repair's expected rest by which that may be off.
	unseenDoubt = 0.2
	repairShare = 0.8
	// keptShare is the part of a link's limit that no hold inside it may use.
	keptShare = 0.05
	// margin is the gain, in mean jobs of delay to one lot, that a plan needs to overrule the rule.
	margin = 0.04
)

// The guesses of the projection and of an insertion.
const (
	// linkWorth is the worth that a lot gains as its link runs out, and setupWorth what a tick of setup counts for.
	linkWorth  = 10
	setupWorth = 3
	// coveredPrice is added to the price of a job's time inside a link.
	coveredPrice = 1
	// displaced is the share of a delay that reaches the jobs behind an inserted one, and joinDelay the share of
	// that for one that holds up a batch.
	displaced = 0.55
	joinDelay = 0.7
	// blur is the mean noise on a guess, in mean jobs' time.
	blur = 1
)

// How the search moves.
const (
	// triesForOps times the square of the operations is the most tries.
	triesForOps = 0.8
	// warmth is the mean worsening, in typical steps, that a long search accepts at first.
	warmth = 0.1
	// The shares of the moves that take out a whole batch, two jobs, and of those a third as well.
	wholeBatch = 0.3
	pairs      = 0.65
	triples    = 0.2
	// fromFirst is the share of jobs that are taken out whole.
	fromFirst = 0.65
	// Up to riskMoves of the moves begin at a link, and half as many when the risk is worth riskScale typical steps.
	// focusMoves of them begin in the focus.
	riskMoves  = 0.25
	riskScale  = 3
	focusMoves = 0.3
)
