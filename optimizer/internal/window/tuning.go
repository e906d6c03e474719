package window

var (
	lotsForWork  = 0.6
	feederShare  = 1.0
	sight        = 1.2
	usePrice     = 0.4
	tailPrice    = 0.18
	setupUse     = 2.2
	joinRate     = 0.5
	outsideDoubt = 0.9
	outsideQueue = 0.5
	unseenDoubt  = 0.2
	followWorth  = 1.1
	followEven   = 0.9
	progress     = 0.38
	keptShare    = 0.05
	margin       = 0.05
	repairShare  = 0.8
	linkWorth    = 10.0
	setupWorth   = 3.0
	coveredPrice = 1.0
	displaced    = 0.55
	joinDelay    = 0.7
	triesForOps  = 0.8
	warmth       = 0.1
	wholeBatch   = 0.3
	pairs        = 0.65
	triples      = 0.2
	blur         = 1.0
	riskMoves    = 0.25
	riskScale    = 3.0
	focusMoves   = 0.3
	fromFirst    = 0.65
)
