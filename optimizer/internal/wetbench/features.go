package wetbench

import "github.com/fabhorizon/fabhorizon/scenarios"

// Features are those that [Solve] plans for.
var Features = []scenarios.Feature{scenarios.FeatureWetBenches}
