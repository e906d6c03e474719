// Package station plans the wet benches and furnaces of a running fab. A
// [Window] serves the tool groups that share steps. At each event it is told
// the tools' insides and the priced lots that wait or are on their way, and it
// answers with the commands that are due and the times that it expects.
package station
