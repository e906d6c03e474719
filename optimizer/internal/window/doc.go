// Package window searches for a better plan of the part of a fab that a choice
// touches, and says what that plan starts now.
//
// A window grows from the group that has a free tool: to the groups that its
// lots go on to, then to those that feed it, for as long as the budget of work
// affords their lots. A small area is one window. A group is taken in with all
// its lots or not at all, and a step on a group outside counts as a fixed delay.
//
// A plan is a list of items, each an operation on a server. These hold for every plan:
//
//   - Each operation of the window is in the list once.
//   - A lot's operations are in the order of its route, and a server does its own
//     in the order of the list. So timing is one pass, and no plan can deadlock.
//   - The items of a batch stand together, and share a family and a server.
//
// The search starts from the better of two plans: the rule's projection, and what
// is left of the last plan. It takes out the operations of a few lots and puts them
// back where they seem to cost least, and keeps the result if it costs no more. A
// plan costs its lots' time, the risk to their links, and the tool time that it
// takes from the lots that are not in sight. A plan that departs from the rule's
// choice pays a margin besides, so that only a clear gain overrules the rule.
package window
