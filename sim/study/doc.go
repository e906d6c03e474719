// Package study runs many replications of a scenario and sums them up.
//
// [Compare] plays each policy against the same random fabs and gives
// estimates, paired differences and corrected significance. [Sweep] does so at
// every point of a grid, and [Tune] searches a policy's parameters. [Forecast]
// says what will become of the lots that are in a fab now. The package is
// handed its policies, so a user's own compete with the built-in ones on equal
// terms. Results never depend on the number of workers.
package study
