package remote

import (
	"math"

	"github.com/fabhorizon/fabhorizon/policies"
)

// Scale says how a feature becomes a cell of a row. Rows are what a neural
// network takes, and making them here saves Python a third of its time for a step.
type Scale string

// The scales.
const (
	Raw    Scale = "raw"
	Scaled Scale = "scaled" // sign(x) ln(1 + |x|), which keeps the order
)

// What stands for infinity. Both are beyond a thousand years in seconds.
const (
	rawLimit    = 1e12
	scaledLimit = 25
)

func cell(x float64, scaled bool) float32 {
	size, limit := math.Abs(x), rawLimit
	if scaled {
		size = logarithm(1 + size)
		limit = scaledLimit
	}
	if size > limit {
		size = limit
	}
	return float32(math.Copysign(size, x))
}

// The layout of a float64, and how many of its fraction's bits pick an entry of logTable.
const (
	fractionBits = 52
	exponentBias = 1023
	tableBits    = 10
	restBits     = fractionBits - tableBits
)

// logTable has the logarithm at even steps from 1 to 2.
var logTable = func() (table [1<<tableBits + 1]float64) {
	for i := range table {
		table[i] = math.Log1p(float64(i) / (1 << tableBits))
	}
	return table
}()

// logarithm is ln x for x of 1 or more, along straight lines between the table's entries. So it never
// falls, and is within 2e-7. With math.Log, scaling took a third of a whole fab's episode.
func logarithm(x float64) float64 {
	bits := math.Float64bits(x)
	exponent := int(bits>>fractionBits) - exponentBias
	entry := bits >> restBits % (1 << tableBits)
	along := float64(int64(bits%(1<<restBits))) / (1 << restBits)
	return float64(exponent)*math.Ln2 + logTable[entry] + along*(logTable[entry+1]-logTable[entry])
}

// rows has each lot's features and then a 1, which tells its row from a client's padding.
func (r *Run) rows(candidates []policies.Candidate) []float32 {
	cells := r.cells[:0]
	scaled := r.spec.Rows == Scaled
	for _, c := range candidates {
		r.view.Lot = c.Lot
		for i := range r.sent {
			cells = append(cells, cell(r.sent[i].Value(&r.view), scaled))
		}
		cells = append(cells, 1)
	}
	r.cells = cells
	return cells
}
