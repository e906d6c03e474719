package format

// Limits on input, far above real use. docs/limits.md lists them.
const (
	MaxDepth  = 32        // maps and lists inside each other
	MaxValues = 2_000_000 // in one file
	MaxName   = 200       // characters
	MaxYears  = 1000      // any one time, and a route's total

	MaxGroups   = 10_000
	MaxTools    = 100_000
	MaxRoutes   = 10_000
	MaxSteps    = 10_000 // in one route
	MaxLinks    = 10_000 // in one route
	MaxLots     = 250_000
	MaxArrivals = 10_000
	MaxOutages  = 100_000
	MaxStops    = 100_000
	MaxSample   = 100_000 // times in one empirical distribution
	MaxSetups   = 250_000 // in one group
	MaxBaths    = 100
	MaxWafers   = 10_000
	MaxReleases = 1_000_000_000 // lots that the arrivals bring in one run
)
