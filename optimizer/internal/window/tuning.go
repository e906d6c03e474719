package window

var (
	lotsForWork  = 0.8
	feederShare  = 1.0
	sight        = 1.0
	usePrice     = 0.15
	tailPrice    = 0.05
	setupUse     = 1.5
	joinRate     = 0.5
	outsideDoubt = 0.7
	outsideQueue = 0.5
	unseenDoubt  = 0.1
	followWorth  = 0.7
	followEven   = 0.5
	progress     = 0.3
	keptShare    = 0.0625
	margin       = 0.05
	repairShare  = 0.8
	linkWorth    = 10.0
	setupWorth   = 3.0
	coveredPrice = 1.0
	displaced    = 0.7
	joinDelay    = 0.7
	triesForOps  = 0.5
	warmth       = 0.1
	wholeBatch   = 0.3
	pairs        = 0.5
	triples      = 0.2
	blur         = 1.0
	riskMoves    = 0.4
	riskScale    = 3.0
	focusMoves   = 0.35
	fromFirst    = 0.5
)
