// Package remote makes policies whose choices are made by the client at the
// other end of the pipe. docs/protocol.md describes the exchange.
package remote

import (
	"errors"
	"fmt"
	"path"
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
}

// Answer is the form that a client's answers take.
type Answer uint8

// The forms of answer.
const (
	Scores Answer = iota // a score for each candidate, and then perhaps whether each is admitted
	Pick                 // the place of one candidate, or -1 to hold them all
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
	answer   Answer
	scenario *scenarios.Scenario
	groups   []sim.GroupID
	newRest  func() sim.Policy
	runs     atomic.Int64
	sent     []features.Feature // only grows, and only while the client is being asked
}

// Bind checks a spec against a scenario, and tells the client the number that its decisions will bear.
func (c *Client) Bind(spec Spec, answer Answer, s *scenarios.Scenario) (*Policy, error) {
	p := &Policy{client: c, id: c.bound, spec: spec, answer: answer, scenario: s}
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
	if p.groups, err = matchGroups(p.scenario, p.spec.Groups); err != nil {
		return err
	}
	if p.spec.Others == "" {
		p.spec.Others = "fifo"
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

// Caveats warns of what the policy of the other groups falls short in.
func (p *Policy) Caveats() []string { return policies.Caveats(p.scenario, p.spec.Others) }

func findFeature(name string) (features.Feature, error) {
	feature, known := features.Find(name)
	if !known {
		return feature, fmt.Errorf("unknown feature %q%s", name, suggestion(name, features.Names()))
	}
	return feature, nil
}

func matchGroups(s *scenarios.Scenario, patterns []string) ([]sim.GroupID, error) {
	if patterns == nil {
		patterns = []string{"*"}
	}
	if len(patterns) == 0 {
		return nil, errors.New("its list of tool groups is empty; leave the list out to run them all")
	}
	var chosen []sim.GroupID
	for _, pattern := range patterns {
		found := matching(s, pattern)
		if len(found) == 0 {
			return nil, fmt.Errorf("no tool group or area matches %q%s", pattern, suggestion(pattern, places(s)))
		}
		chosen = append(chosen, found...)
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

// matching lists the groups that have a name or an area, or else those whose names fit it as a pattern.
func matching(s *scenarios.Scenario, pattern string) []sim.GroupID {
	// To path.Match a slash is a boundary, which it is not in a name.
	flat := strings.NewReplacer("/", "\x00").Replace
	var named, fitting []sim.GroupID
	for g := range s.Groups {
		group := &s.Groups[g]
		if pattern == group.Name || pattern == group.Area && pattern != "" {
			named = append(named, sim.GroupID(g))
		}
		if fits, _ := path.Match(flat(pattern), flat(group.Name)); fits {
			fitting = append(fitting, sim.GroupID(g))
		}
	}
	if len(named) > 0 {
		return named
	}
	return fitting
}

// places lists the names of the groups and their areas.
func places(s *scenarios.Scenario) []string {
	var names []string
	for g := range s.Groups {
		for _, name := range []string{s.Groups[g].Name, s.Groups[g].Area} {
			if name != "" && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

func suggestion(name string, known []string) string {
	if near := scenarios.Nearest(name, known); near != "" {
		return fmt.Sprintf(" (did you mean %q?)", near)
	}
	return "; choose from " + strings.Join(known, ", ")
}
