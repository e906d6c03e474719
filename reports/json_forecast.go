package reports

import (
	"io"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

type bandJSON struct {
	Mean float64 `json:"mean"`
	P10  float64 `json:"p10"`
	P50  float64 `json:"p50"`
	P90  float64 `json:"p90"`
}

type endJSON struct {
	P10 float64 `json:"p10"`
	P50 float64 `json:"p50"`
	P90 float64 `json:"p90"`
}

type threatJSON struct {
	From   string         `json:"from"`
	To     string         `json:"to"`
	Group  string         `json:"tool_group"`
	Cause  schedule.Cause `json:"cause"`
	Chance float64        `json:"rate"`
}

type lotOutlookJSON struct {
	ID           string      `json:"id"`
	Type         string      `json:"type"`
	Step         string      `json:"step"`
	Held         bool        `json:"held"`
	Due          *float64    `json:"due"`
	End          *endJSON    `json:"end"`
	OnTime       float64     `json:"on_time_rate"`
	Scrapped     float64     `json:"scrap_rate"`
	Late         float64     `json:"late_rate"`
	Undecided    float64     `json:"undecided_rate"`
	Completed    float64     `json:"completed_rate"`
	Missed       float64     `json:"miss_rate"`
	Risk         float64     `json:"risk"`
	Threat       *threatJSON `json:"threat"`
	SlowestQueue string      `json:"slowest_queue,omitempty"`
}

type countJSON struct {
	Start float64 `json:"start"`
	End   float64 `json:"end"`
	bandJSON
}

type policyOutlookJSON struct {
	Policy     string                 `json:"policy"`
	Completed  bandJSON               `json:"completed"`
	Scrapped   bandJSON               `json:"scrapped"`
	Late       bandJSON               `json:"late"`
	AtRisk     []string               `json:"at_risk"`
	Lots       []lotOutlookJSON       `json:"lots"`
	Outs       []countJSON            `json:"outs"`
	OutsByType map[string][]countJSON `json:"outs_by_type"`
	Arrivals   map[string][]countJSON `json:"arrivals"`
}

type changeJSON struct {
	ID     string  `json:"id"`
	Better float64 `json:"better_rate"`
	Worse  float64 `json:"worse_rate"`
}

// switchJSON is the forecast under the second policy, and what it changes.
type switchJSON struct {
	Saved  []changeJSON `json:"saved"`
	Harmed []changeJSON `json:"harmed"`
	policyOutlookJSON
}

type forecastJSON struct {
	headJSON
	Zero         string   `json:"time_zero,omitempty"`
	Seed         uint64   `json:"seed"`
	Replications int      `json:"replications"`
	Horizon      float64  `json:"horizon"`
	Drain        bool     `json:"drain"`
	Warnings     []string `json:"warnings"`
	Held         []string `json:"held"`
	policyOutlookJSON
	Switch *switchJSON `json:"switch,omitempty"`
}

func (f forecast) writeJSON(w io.Writer) error {
	s := f.Scenario
	j := forecastJSON{
		headJSON: newHead(s), Seed: s.Study.Seed, Replications: f.Replications,
		Horizon: f.own.Number(s.Study.Horizon), Drain: s.Study.Drain, Warnings: append([]string{}, f.Warnings...),
		Held: append([]string{}, heldLots(s)...), policyOutlookJSON: f.policyJSON(f.first),
	}
	if !f.Zero.IsZero() {
		// Dates with no zone are read as UTC.
		j.Zero = strings.TrimSuffix(f.Zero.Format(time.RFC3339), "Z")
	}
	if len(f.Policies) > 1 {
		j.Switch = &switchJSON{[]changeJSON{}, []changeJSON{}, f.policyJSON(&f.Policies[1])}
	}
	for _, c := range f.Switch {
		change := changeJSON{f.first.Lots[c.Lot].Lot.ID, c.Better, c.Worse}
		if c.Saves() {
			j.Switch.Saved = append(j.Switch.Saved, change)
		} else {
			j.Switch.Harmed = append(j.Switch.Harmed, change)
		}
	}
	return writeJSON(w, j)
}

func (f forecast) policyJSON(p *study.PolicyOutlook) policyOutlookJSON {
	return policyOutlookJSON{
		Policy: p.Name, Completed: bandJSON(p.Completed), Scrapped: bandJSON(p.Scrapped), Late: bandJSON(p.Late),
		AtRisk: mapped(p.AtRisk, func(i int) string { return p.Lots[i].Lot.ID }), Lots: mapped(p.Lots, f.lotJSON),
		Outs: newCounts(f.Days, p.Outs), OutsByType: namedCounts(f.Days, p.OutsByType),
		Arrivals: namedCounts(f.Shifts, p.Arrivals),
	}
}

func (f forecast) lotJSON(l study.LotOutlook) lotOutlookJSON {
	j := lotOutlookJSON{
		ID: l.Lot.ID, Type: l.Lot.Type, Step: f.step(&l), Held: l.Lot.Hold, Due: dueOf(f.own, l.Lot.Due),
		OnTime: l.OnTime, Scrapped: l.Scrapped, Late: l.Late, Undecided: l.Undecided, Completed: l.Completed,
		Missed: l.Missed, Risk: l.Risk, Threat: (*threatJSON)(l.Threat), SlowestQueue: l.SlowestQueue,
	}
	if l.End != nil {
		j.End = &endJSON{l.End.P10, l.End.P50, l.End.P90}
	}
	return j
}

func newCounts(periods []study.Period, bands []study.Band) []countJSON {
	counts := make([]countJSON, len(periods))
	for i, period := range periods {
		counts[i] = countJSON{period.Start, period.End, bandJSON(bands[i])}
	}
	return counts
}

func namedCounts(periods []study.Period, all []study.Counts) map[string][]countJSON {
	named := map[string][]countJSON{}
	for _, c := range all {
		named[c.Name] = newCounts(periods, c.Periods)
	}
	return named
}
