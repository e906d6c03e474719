// Package remote makes policies whose choices are made by the client at the
// other end of the pipe. docs/protocol.md describes the exchange.
package remote

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wire"
	"github.com/fabhorizon/fabhorizon/internal/features"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Spec is a policy as the client describes it.
type Spec struct {
	Name     string   `json:"name"`
	Groups   []string `json:"groups"`   // names, areas or patterns; nil for all
	Others   string   `json:"others"`   // the policy of the other groups; fifo if empty
	Features []string `json:"features"` // those sent with every decision from the start
	Holds    bool     `json:"holds"`    // it may keep lots waiting
	Answer   Answer   `json:"answer"`   // Scores if empty
	Rows     Scale    `json:"rows"`     // if set, the features come as a row for each lot
}

// Answer is the form that a client's answers take.
type Answer string

// The forms of answer.
const (
	Scores Answer = "scores" // a score for each candidate, and then perhaps whether each is admitted
	Pick   Answer = "pick"   // the place of one candidate, or -1 to hold them all
)

// ErrStopped means that the client answered a decision with "stop".
var ErrStopped = errors.New("the client stopped the run")

// Client is the other end of the pipe.
type Client struct {
	Conn *wire.Conn

	// asking is held from a decision to its answer, since runs go on side by side.
	asking sync.Mutex
	bound  int
}

// Policy is a [Spec] on one scenario.
type Policy struct {
	// Abort, if set, is told of an answer that is of no use. Other runs would fare no better.
	Abort func(error)

	client   *Client
	id       int
	spec     Spec
	scenario *scenarios.Scenario
	groups   []sim.GroupID
	newRest  func() sim.Policy
	runs     atomic.Int64
	sent     []features.Feature // only grows, and only while the client is being asked
}

// Bind checks a spec against a scenario, and tells the client the number that its decisions will bear.
func (c *Client) Bind(spec Spec, s *scenarios.Scenario) (*Policy, error) {
	p := &Policy{client: c, id: c.bound, spec: spec, scenario: s}
	if err := p.resolve(); err != nil {
		return nil, fmt.Errorf("policy %q: %w", spec.Name, err)
	}
	c.bound++
	names := make([]string, len(s.Groups))
	for g := range s.Groups {
		names[g] = s.Groups[g].Name
	}
	return p, c.Conn.Send("policy", wire.Fields{
		"id": p.id, "name": spec.Name, "time_unit": s.Unit, "groups": names, "chosen": p.groups,
	})
}

func (p *Policy) resolve() (err error) {
	p.spec.Answer = cmp.Or(p.spec.Answer, Scores)
	p.spec.Others = cmp.Or(p.spec.Others, "fifo")
	if p.spec.Answer != Scores && p.spec.Answer != Pick {
		return fmt.Errorf("its answer is %q or %q, not %q", Scores, Pick, p.spec.Answer)
	}
	if p.spec.Rows != "" && p.spec.Rows != Raw && p.spec.Rows != Scaled {
		return fmt.Errorf("its rows are %q or %q, not %q", Raw, Scaled, p.spec.Rows)
	}
	if p.groups, err = matchGroups(p.scenario, p.spec.Groups); err != nil {
		return err
	}
	if p.newRest, err = policies.Parse(p.spec.Others, p.scenario); err != nil {
		return fmt.Errorf("for the other groups: %w", err)
	}
	for i, name := range p.spec.Features {
		feature, err := findFeature(name)
		switch {
		case err != nil:
			return err
		case feature.Value == nil:
			return fmt.Errorf("feature %q is text, and only numbers come with every decision", name)
		case slices.Contains(p.spec.Features[:i], name):
			return fmt.Errorf("feature %q is listed twice", name)
		}
		p.sent = append(p.sent, feature)
	}
	return nil
}

// Scenario is the one that the policy is bound to.
func (p *Policy) Scenario() *scenarios.Scenario { return p.scenario }

// Caveats warns of what the division of the fab changes, and of what the policy of the other groups falls short in.
func (p *Policy) Caveats() []string {
	if !p.divides() {
		return nil
	}
	caveats := policies.Caveats(p.scenario, p.spec.Others)
	if own, other, shared := sharedStep(p.scenario, p.groups); shared {
		caveats = append(caveats, fmt.Sprintf("policy %q runs %q but not %q, which can do the same step. "+
			"It has the first pick of such lots, and that alone changes the results; "+
			"to compare orders only, give it all the groups of a step",
			p.spec.Name, p.scenario.Groups[own].Name, p.scenario.Groups[other].Name))
	}
	return caveats
}

func (p *Policy) divides() bool { return len(p.groups) < len(p.scenario.Groups) }

func findFeature(name string) (features.Feature, error) {
	feature, known := features.Find(name)
	if !known {
		return feature, fmt.Errorf("unknown feature %q%s", name, suggestion(name, features.Names()))
	}
	return feature, nil
}

func suggestion(name string, known []string) string {
	if near := scenarios.Nearest(name, known); near != "" {
		return fmt.Sprintf(" (did you mean %q?)", near)
	}
	return "; choose from " + strings.Join(known, ", ")
}
