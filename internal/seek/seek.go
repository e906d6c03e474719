// Package seek finds a key in a sorted list whose keys are costly to read.
package seek

// Index is the place of a key among n rising ones, or -1. It guesses the place from the keys
// on either side, so it reads four or five where they are spread about evenly. Where guessing
// does not work it turns to halving, so it never reads many more than a binary search.
func Index[K ~int64](n int, key func(int) K, wanted K) int {
	const guesses = 8
	if n == 0 {
		return -1
	}
	low, high := 0, n-1
	least, most := key(low), key(high)
	for round := 0; least < wanted && wanted < most && high-low > 1; round++ {
		share := 0.5
		if round < guesses {
			share = float64(wanted-least) / float64(most-least)
		}
		at := min(max(low+int(share*float64(high-low)), low+1), high-1)
		if found := key(at); found < wanted {
			low, least = at, found
		} else {
			high, most = at, found
		}
	}
	switch wanted {
	case least:
		return low
	case most:
		return high
	default:
		return -1
	}
}
