package risk_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/risk"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const hour = scenarios.Hour

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if math.Abs(got-want) > share*want {
		t.Errorf("%s is %.4g, want %.4g within %g%%", what, got, want, 100*share)
	}
}

func TestTheRestOfARepair(t *testing.T) {
	for name, c := range map[string]struct {
		repair scenarios.Dist
		left   float64 // after one hour
	}{
		"exponential":       {scenarios.Dist{Kind: scenarios.Exponential, Mean: 2 * hour}, 2},
		"gamma of shape 2":  {scenarios.Dist{Kind: scenarios.Gamma, Mean: 2 * hour, CV: math.Sqrt(0.5)}, 1.5},
		"uniform":           {scenarios.Dist{Kind: scenarios.Uniform, Max: 4 * hour}, 1.5},
		"fixed":             {scenarios.Exactly(3 * hour), 2},
		"a scripted outage": {scenarios.Dist{}, 1},
	} {
		near(t, name, scenarios.Hours.Number(risk.NewRepair(c.repair).Left(hour, 0)), c.left, 0.02)
	}
	exponential := risk.NewRepair(scenarios.Dist{Kind: scenarios.Exponential, Mean: hour})
	near(t, "the chance of two more hours", exponential.GoesOn(hour, 2*hour), math.Exp(-2), 0.02)
}

func link(tools int, spread scenarios.Time) *risk.Link {
	return risk.NewLink(2*hour, []risk.Step{
		{Tools: 1, Time: hour / 2, Pace: hour / 2, Spread: spread},
		{
			Tools: tools, Time: hour / 2, Pace: hour / 2, Rate: 1 / float64(40*hour),
			Repair: risk.NewRepair(scenarios.Dist{Kind: scenarios.Exponential, Mean: 2 * hour}),
		},
	}, 0)
}

// A lot is exposed for 90 minutes, and has an hour to spare when its only tool
// should take it. That tool is busy for half of those lots, and idle for the rest.
func TestMissAgreesWithDrawnFailures(t *testing.T) {
	const lots, exposure, slack = 400_000, 1.5, 1.0
	random, missed := rand.New(rand.NewPCG(1, 1)), 0.0
	for n := range lots {
		fails, repair := 40*random.ExpFloat64(), 2*random.ExpFloat64()
		if n%2 == 0 {
			repair -= exposure - fails // an idle tool loses no work meanwhile
		}
		if fails < exposure && repair > slack {
			missed++
		}
	}
	near(t, "the chance of a miss", link(1, 0).With(1).Miss(hour, 3*hour/2), missed/lots, 0.08)
}

func TestRiskFallsWithSlackAndSpareTools(t *testing.T) {
	three := link(3, 0)
	alone, helped := three.With(1).Miss(hour, hour), three.With(3).Miss(hour, hour)
	if helped > alone/10 || three.With(1).Miss(hour/2, hour) <= alone {
		t.Errorf("with one tool up %v, with three %v", alone, helped)
	}
	if miss := three.With(3).Miss(-1, 0); miss != 1 {
		t.Errorf("a link that is past its limit has the chance %v", miss)
	}
	near(t, "a noisy plan with no slack", link(3, hour/10).With(3).Miss(0, hour), 0.5, 0.06)
}

func TestDearerScrapToleratesLessWaiting(t *testing.T) {
	l, perHour := link(2, hour/20), 1/float64(hour)
	if cheap, dear := l.Tolerated(2, 0, 0.05*perHour, 0), l.Tolerated(2, 0, 0.005*perHour, 0); dear >= cheap ||
		cheap >= 2*hour {
		t.Errorf("tolerated waits: %v when scrap is cheap, %v when it is dear", cheap, dear)
	}
}
