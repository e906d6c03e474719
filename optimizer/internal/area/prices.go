package area

// A plan is blind to noise and to the lots that have not arrived. These prices
// stand in for both, each as a multiple of one typical lot's delay. They were
// chosen on seeds from 1000 up, on the two built-in areas; results are flat
// around them.
const (
	// progressWeight rewards every step that ends early, not only a lot's last:
	// time in hand absorbs the slips to come.
	progressWeight = 0.4
	// holdPrice is what keeping a lot back from a free tool costs.
	holdPrice = 1.3
	// bufferPrice comes on top while the hold is so exact that noise could
	// leave the next tool without work.
	bufferPrice = 2
	// toolPrice scales the queueing estimate in priceTools.
	toolPrice = 0.12
	// tieBreak is the weight of finishing early under an objective that does
	// not care: it keeps slack for the next failure.
	tieBreak = 0.02
	// lesserMiss is the share of the scrap cost for a link that is reworked or
	// only counted, and so loses no lot.
	lesserMiss = 0.25
	// steer is the extra cost, as a share of a miss, of missing a link by its
	// whole limit. It leads the search back to plans that meet it.
	steer = 0.1
)
