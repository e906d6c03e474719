package policies_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func manualPage(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("../docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// cookbook is the manual's.
func cookbook(t *testing.T) []scenarios.Rule {
	t.Helper()
	block := regexp.MustCompile("(?s)title=\"cookbook.yaml\"\n(.*?)```").FindStringSubmatch(manualPage(t, "rules.md"))
	return parse(t, inMinutes+"tools: [{name: t}]\nlots: []\n"+block[1]).Rules
}

func tenDaysOf(t *testing.T, name string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(name, "study.warmup=0", "study.horizon=10d")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestCookbookRulesGiveTheRunsOfTheirTwins(t *testing.T) {
	rules := cookbook(t)
	fabs := []*scenarios.Scenario{tenDaysOf(t, "diffusion-area"), tenDaysOf(t, "timelink-area")}
	for seed := range uint64(60) {
		fabs = append(fabs, randomFab(seed))
	}
	for _, s := range fabs {
		s.Rules = rules
		for rule, twin := range map[string]string{
			"my-fifo": "fifo", "my-edd": "edd", "my-cr": "cr", "min-batch": "mbs:min=3,max_wait=2h",
		} {
			want, err := try(t, s, twin)
			if err == nil && !slices.Equal(run(t, s, rule).Trace.Activities, want.Trace.Activities) {
				t.Errorf("%s: %s and %s differ", s.Name, rule, twin)
			}
		}
	}
}

func TestEveryCookbookRuleRunsEveryKindOfTool(t *testing.T) {
	rules := cookbook(t)
	for seed := range uint64(30) {
		s := randomFab(seed)
		s.Rules = rules
		for _, rule := range rules {
			result := run(t, s, rule.Name.Text)
			if err := check.Run(s, result.Trace); err != nil || result.Metrics[sim.WIPEnd] != 0 {
				t.Errorf("%s under %s: %v, with %v lots left", s.Name, rule.Name.Text, err, result.Metrics[sim.WIPEnd])
			}
		}
	}
}

func TestCookbookOrders(t *testing.T) {
	s := parse(t, fourLots)
	s.Rules = cookbook(t)
	for rule, want := range map[string]string{"atcs:k1=0.1": "DCBA", "atcs:k1=1e6": "BDCA", "wmod": "DCBA"} {
		if got := orderOf(run(t, s, rule)); got != want {
			t.Errorf("%s: %s, want %s", rule, got, want)
		}
	}
}

func TestTheCookbookGateCutsScrapAndCONWIPKeepsItsCap(t *testing.T) {
	s := tenDaysOf(t, "timelink-area")
	s.Rules = cookbook(t)
	gated, open := run(t, s, "queue-time-gate").Metrics[sim.Scrapped], run(t, s, "fifo").Metrics[sim.Scrapped]
	if gated > open/2 {
		t.Errorf("the gate scraps %v lots, and FIFO %v", gated, open)
	}
	if got := mostInLine(run(t, s, "conwip:cap=5").Trace); got != 5 {
		t.Errorf("with a cap of 5 the line held up to %d lots", got)
	}
}

func mostInLine(trace *schedule.Trace) (most int) {
	entered := map[string]scenarios.Time{}
	for _, a := range trace.Activities {
		if _, seen := entered[a.Lot]; !seen && a.Lot != "" {
			entered[a.Lot] = a.Start
		}
	}
	for _, at := range entered {
		inside := 0
		for _, l := range trace.Lots {
			if since, started := entered[l.ID]; started && since <= at && (l.Fate == schedule.InProcess || at < l.End) {
				inside++
			}
		}
		most = max(most, inside)
	}
	return most
}

func TestARuleCannotTakeABuiltInName(t *testing.T) {
	s := parse(t, fourLots+"\nrules: [{name: FIFO, groups: [{order: [due]}]}]")
	for _, name := range []string{"fifo", "FIFO"} {
		if _, err := policies.Parse(name, s); err == nil || !strings.Contains(err.Error(), "is a built-in policy") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAScenariosRulesJoinTheDefaultPolicies(t *testing.T) {
	names := policies.Defaults(parse(t, fourLots+"\nrules: [{name: mine, groups: [{order: [due]}]}]"))
	if names[0] != "fifo" || names[len(names)-1] != "mine" {
		t.Errorf("got %v", names)
	}
}

func TestTheReferenceListsEveryNameWithItsUnit(t *testing.T) {
	page := manualPage(t, "rules-reference.md")
	for _, n := range policies.Names() {
		row := "| `" + n.Name + "` | " + n.Topic + " | " + n.Unit + " | " + n.Help + " |\n"
		if n.Topic == "function" {
			row = "| `" + n.Name + "` | " + n.Help + " |\n"
		}
		if !strings.Contains(page, row) {
			t.Errorf("the reference lacks %s", row)
		}
	}
}
