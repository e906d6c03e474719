package area

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// score ranks plans: those that keep every fixed order first, then by cost.
type score struct {
	disorder int
	cost     float64
	risk     float64 // the part of the cost that is for links
	misses   int     // links that the plan itself misses
}

// evaluate times a plan and prices it.
func (t *timer) evaluate(pl plan) score {
	t.time(pl)
	s := score{disorder: t.disorder, cost: t.toolCost}
	peak := -never
	t.linkCosts = t.linkCosts[:0]
	for i := range t.lots {
		l := &t.lots[i]
		end := t.ends[l.last]
		s.cost += l.perTick*float64(end-t.now) + l.perLate*float64(max(0, end-l.lateFrom))
		for o := l.first; o < l.last; o++ {
			s.cost += progressWeight * l.perTick * float64(t.ends[o]-t.now)
		}
		peak = max(peak, end-l.peakFrom)
		for k := range l.links {
			cost, missed := t.linkCost(l, &l.links[k])
			t.linkCosts = append(t.linkCosts, cost)
			if s.risk += cost; missed {
				s.misses++
			}
		}
	}
	s.cost += s.risk
	if t.closed && t.goal.Peak && len(t.lots) > 0 {
		s.cost += float64(peak)
	}
	return s
}

func (t *timer) linkCost(l *lot, k *link) (cost float64, missed bool) {
	start, deadline, exposed := t.starts[k.to], k.deadline, t.now
	planned := deadline
	if k.from != none {
		deadline, planned, exposed = t.ends[k.from]+k.Limit, t.ends[k.from]+t.limit(k), t.starts[k.from]
	}
	chance := 0.0
	if t.settings.Risk {
		chance = k.table.Miss(deadline-start, start-exposed)
	}
	if missed = start > planned; missed && (k.from != none || !t.settings.Risk) {
		chance = 1
	}
	if tool := t.toolOf[k.to]; t.settings.Risk && t.repaired[tool] > 0 && (k.entry == none || t.starts[k.entry] < t.repaired[tool]) {
		late := t.lateRepair(tool, deadline-start)
		if k.from == none && t.toolsUp(t.ops[k.to].step) == 0 {
			// The plan's repair time is only a mean: the tool may well be back in time.
			chance = late
		} else {
			chance += (1 - chance) * late
		}
	}
	if missed {
		chance += steer * float64(start-planned) / float64(max(k.Limit, t.stepTime))
	}
	return chance*k.cost + l.perWait*float64(start-deadline+k.Limit), missed
}

// lateRepair is the chance that the repair of a link's last tool uses up its slack.
func (t *timer) lateRepair(tool toolID, slack Time) float64 {
	return t.repairs[t.tools[tool].id].GoesOn(t.now-t.state.Tools[tool].DownSince, t.repaired[tool]-t.now+slack)
}

// limit is what the plan may use of a link that the lot has not entered.
func (t *timer) limit(k *link) Time {
	if t.settings.Survival != scenarios.SurvivalDynamic {
		return k.scaled
	}
	failures := 0.0
	for o := k.from + 1; o <= k.to; o++ {
		if mtbf := t.tools[t.toolOf[o]].Failures.MTBF; mtbf > 0 {
			failures += float64(t.ends[o]-t.now) / float64(mtbf)
		}
	}
	return Time(float64(k.Limit) * math.Exp(-failures))
}
