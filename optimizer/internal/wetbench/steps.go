package wetbench

// Work is counted in steps of about a nanosecond. Each figure was fitted to a
// profile of the published benches; one that is off only shifts work between
// methods. Those that a loop adds up as it goes stand beside that loop.
const (
	placeTransferSteps = 70  // to place one transfer
	timeMoveSteps      = 200 // to time one move of a beam's plan
	// One state of a beam costs layerSteps in each layer, and cellSteps for each pair of baths.
	layerSteps = 500
	cellSteps  = 20
)
