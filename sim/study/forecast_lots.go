package study

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

func (p *PolicyOutlook) sumUpLots(s *scenarios.Scenario, futures []future) {
	misses := make([][]datedMiss, len(s.Lots))
	for k := range futures {
		for _, m := range futures[k].misses {
			misses[m.lot] = append(misses[m.lot], datedMiss{m, k})
		}
	}
	p.Lots = make([]LotOutlook, len(s.Lots))
	for i := range s.Lots {
		p.Lots[i] = lotOutlook(s, i, futures)
		p.Lots[i].Threat = worstThreat(misses[i], len(futures))
		if p.Lots[i].Risk >= RiskWorthListing {
			p.AtRisk = append(p.AtRisk, i)
		}
	}
	slices.SortStableFunc(p.AtRisk, func(i, j int) int { return worseFirst(s, &p.Lots[i], &p.Lots[j]) })

	lots := func(counts func(f *future, lot int) bool) Band {
		return countBand(futures, func(k int) (n int) {
			for lot := range s.Lots {
				if counts(&futures[k], lot) {
					n++
				}
			}
			return n
		})
	}
	p.Completed = lots(func(f *future, lot int) bool { return f.ends[lot] < scenarios.Never })
	p.Scrapped = lots(func(f *future, lot int) bool { return f.verdicts[lot] == scrapped })
	p.Late = lots(func(f *future, lot int) bool { return f.verdicts[lot] == late })
}

func lotOutlook(s *scenarios.Scenario, lot int, futures []future) LotOutlook {
	if s.Lots[lot].Hold {
		return LotOutlook{Lot: &s.Lots[lot]}
	}
	var ends []float64
	var verdicts [scrapped + 1]int
	var missed, troubled int
	slowest := make([]scenarios.GroupID, 0, len(futures))
	for k := range futures {
		f := &futures[k]
		verdicts[f.verdicts[lot]]++
		if f.ends[lot] < scenarios.Never {
			ends = append(ends, s.Unit.Number(f.ends[lot]))
		}
		if f.missed[lot] {
			missed++
		}
		if f.trouble(lot) > 0 {
			troubled++
		}
		if f.slowest[lot] != noGroup {
			slowest = append(slowest, f.slowest[lot])
		}
	}
	chance := func(n int) float64 { return float64(n) / float64(len(futures)) }
	l := LotOutlook{
		Lot: &s.Lots[lot], Completed: chance(len(ends)), Missed: chance(missed), Risk: chance(troubled),
		OnTime: chance(verdicts[onTime]), Late: chance(verdicts[late]),
		Scrapped: chance(verdicts[scrapped]), Undecided: chance(verdicts[undecided]),
	}
	if len(ends) > 0 {
		l.End = new(band(ends))
	}
	if len(slowest) > 0 {
		l.SlowestQueue = s.Groups[commonest(slowest)].Name
	}
	return l
}

// commonest is the value that occurs most often among some; of several, the first to get there.
func commonest[T comparable](values []T) T {
	counts := map[T]int{}
	most := 0
	var winner T
	for _, v := range values {
		counts[v]++
		if counts[v] > most {
			winner, most = v, counts[v]
		}
	}
	return winner
}

// datedMiss is a miss with the index of its future.
type datedMiss struct {
	lotMiss
	future int
}

// worstThreat takes one lot's misses, in the order of their futures.
func worstThreat(misses []datedMiss, futures int) *Threat {
	if slices.ContainsFunc(misses, func(m datedMiss) bool { return m.scraps }) {
		misses = slices.DeleteFunc(misses, func(m datedMiss) bool { return !m.scraps })
	}
	if len(misses) == 0 {
		return nil
	}
	places := make([]Threat, len(misses))
	for i, m := range misses {
		places[i] = Threat{From: m.threat.From, To: m.threat.To, Group: m.threat.Group}
	}
	worst := commonest(places)
	var causes []schedule.Cause
	var struck []int // after rework, one future can have the same miss twice
	for i, m := range misses {
		if places[i] == worst {
			causes = append(causes, m.threat.Cause)
			struck = append(struck, m.future)
		}
	}
	worst.Cause = commonest(causes)
	worst.Chance = float64(len(slices.Compact(struck))) / float64(futures)
	return &worst
}

// worseFirst puts first the lots that may well be scrapped, then those that may well be
// late, each by that chance. Of two that are surely late, the later by its median is worse.
func worseFirst(s *scenarios.Scenario, a, b *LotOutlook) int {
	notable := func(chance float64) float64 {
		if chance < RiskWorthListing {
			return 0
		}
		return chance
	}
	lateness := func(l *LotOutlook) float64 {
		end := s.Unit.Number(s.Study.Horizon) // all that is known of a lot that is never completed
		if l.End != nil {
			end = l.End.P50
		}
		return end - s.Unit.Number(l.Lot.Due)
	}
	return cmp.Or(
		cmp.Compare(notable(b.Scrapped), notable(a.Scrapped)), cmp.Compare(notable(b.Late), notable(a.Late)),
		cmp.Compare(b.Risk, a.Risk), cmp.Compare(lateness(b), lateness(a)))
}

// changes gives each lot a sign test on the futures in which it fares differently. Among
// thousands of lots some pass by chance, so the method of Benjamini and Hochberg
// keeps the expected share of those at alpha of the lots listed.
func changes(first, second []future) []Change {
	type tested struct {
		Change
		p float64
	}
	var all []tested
	for lot := range first[0].ends {
		var better, worse float64
		for k := range first {
			switch cmp.Compare(second[k].trouble(lot), first[k].trouble(lot)) {
			case -1:
				better++
			case 1:
				worse++
			}
		}
		if better+worse > 0 {
			p := 2 * distuv.Binomial{N: better + worse, P: 0.5}.CDF(min(better, worse))
			n := float64(len(first))
			all = append(all, tested{Change{Lot: lot, Better: better / n, Worse: worse / n}, p})
		}
	}
	slices.SortStableFunc(all, func(a, b tested) int { return cmp.Compare(a.p, b.p) })
	passed := len(all)
	for passed > 0 && all[passed-1].p > alpha*float64(passed)/float64(len(all)) {
		passed--
	}
	list := make([]Change, passed)
	for i := range list {
		list[i] = all[i].Change
	}
	slices.SortFunc(list, func(a, b Change) int {
		return cmp.Or(cmp.Compare(b.Better-b.Worse, a.Better-a.Worse), cmp.Compare(a.Lot, b.Lot))
	})
	return list
}
