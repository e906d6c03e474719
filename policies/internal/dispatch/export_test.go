package dispatch

import "testing"

// IndexFrom has queues indexed from a given length, until the test ends.
func IndexFrom(t *testing.T, lots int) {
	from, below := longFrom, shortBelow
	t.Cleanup(func() { longFrom, shortBelow = from, below })
	longFrom, shortBelow = lots, lots/2+1
}

// RecallFrom has setups recalled from a given number of idle tools, until the test ends.
func RecallFrom(t *testing.T, tools int) {
	from := recallFrom
	t.Cleanup(func() { recallFrom = from })
	recallFrom = tools
}
