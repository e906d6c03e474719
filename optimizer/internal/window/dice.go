package window

import (
	"math"
	"math/rand/v2"
)

// dice are the search's draws. They call the generator directly, since a call through rand.Rand costs as much as
// the guess that it blurs.
type dice struct{ source rand.PCG }

// fraction is uniform from 0 up to 1.
func (d *dice) fraction() float64 { return float64(d.source.Uint64()>>11) / (1 << 53) }

// below is uniform on the numbers from 0 up to n, without that.
func (d *dice) below(n int) int { return int(d.fraction() * float64(n)) }

// exponential has a mean of 1.
func (d *dice) exponential() float64 { return -math.Log(1 - d.fraction()) }
