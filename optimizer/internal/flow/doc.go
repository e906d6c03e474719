// Package flow is the dispatch rule that the planner starts from. It needs no
// search, and runs any scenario at any size.
//
// Each waiting lot has a worth: the price of its time, raised if its next steps
// lack work or its batch is nearly full, and raised steeply as a timelink comes
// to be at risk. An idle tool takes the lot or batch with the most worth for the
// tool time that it uses, setup included. Before that starts it has to pass:
//
//   - the gate, which keeps it out of links that it would only wait in;
//   - a look at the lots on their way, which may fill the batch or need the tool more;
//   - a look at the other tools, one of which may be about to serve it better.
//
// Every hold ends at a stated time, when the rule looks again, and every reason
// for one passes as the work in sight is done. So the rule cannot stall a fab.
package flow
