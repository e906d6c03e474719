package reports

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// forecast is an outlook, and how its times are shown.
type forecast struct {
	*study.Outlook
	first *study.PolicyOutlook
	own   scenarios.Unit
	unit  scenarios.Unit // of the times that people read
}

// Forecast reports on what will become of a fab's lots. The outlook has at least one policy.
func Forecast(o *study.Outlook) *Report {
	f := forecast{Outlook: o, first: &o.Policies[0], own: unitOf(o.Scenario)}
	latest := f.Days[len(f.Days)-1].Start
	if n := len(f.first.Progress); n > 0 {
		latest = f.first.Progress[n-1].At
	}
	f.unit = readableUnit(f.own, latest)
	seed := strconv.FormatUint(o.Scenario.Study.Seed, 10)
	return &Report{
		scenario: o.Scenario, kind: "Forecast", answer: f.answer(), tiles: f.tiles(),
		setting:  f.setting() + ", seed " + seed,
		facts:    []page.Fact{{Name: "Seed", Value: seed}, {Name: "Replications", Value: strconv.Itoa(o.Replications)}},
		warnings: o.Warnings, caveats: o.Warnings,
		summary: page.Section{
			Tables: f.printedTables(), Points: append(heldPoints(o.Scenario), f.horizonPoints()...), Note: f.note(),
		},
		details: f.sections, sheets: f.sheets(),
		json: f.writeJSON,
	}
}

func (f forecast) setting() string {
	text := "a forecast"
	if !f.Zero.IsZero() {
		text += " from " + f.date(f.own.Number(f.Scenario.Start)).Format(longDate)
	}
	length := horizonOf(f.Scenario)
	if f.UntilLotsLeave && f.Scenario.Study.Horizon > 0 {
		length = "until the listed lots have left"
		if !f.Scenario.Study.Drain {
			length += ", of " + duration(f.Scenario.Study.Horizon) + " at most"
		}
	}
	names := mapped(f.Policies, func(p study.PolicyOutlook) string { return p.Name })
	return fmt.Sprintf("%s under %s, with %s %s", text, list(names, "and"),
		count(f.Replications, "replication"), length)
}

const (
	longDate  = "2006-01-02 15:04"
	shortDate = "2 Jan 15:04"
)

func (f forecast) date(at float64) time.Time {
	return f.Zero.Add(time.Duration(f.own.Time(at)) * time.Microsecond).Round(time.Minute)
}

// instant shows a time as a date where the scenario has dates, and otherwise as a number in timeColumn's unit.
func (f forecast) instant(at float64) string {
	if !f.Zero.IsZero() {
		return f.date(at).Format(shortDate)
	}
	decimals := 1
	if f.unit == scenarios.Days {
		decimals = 2
	}
	return strconv.FormatFloat(at*perUnit(f.own, f.unit), 'f', decimals, 64)
}

func (f forecast) timeColumn(name string) table.Column {
	if !f.Zero.IsZero() {
		return table.Figures(name, "")
	}
	return table.Figures(name, string(f.unit))
}

// chance gives a share in whole percent, and never rounds a doubt away.
func chance(share float64) string {
	// Halves go to the even number, so that two chances that add up to 100 still do.
	switch whole := math.RoundToEven(math.Round(1e8*share) / 1e6); {
	case whole == 0 && share > 0:
		return "<1"
	case whole == 100 && share < 1:
		return ">99"
	default:
		return strconv.FormatFloat(whole, 'f', 0, 64)
	}
}

// between gives a count's 80% range.
func between(b study.Band) string {
	if b.P10 == b.P90 {
		return exact(b.P10)
	}
	return exact(b.P10) + " to " + exact(b.P90)
}

func tenths(x float64) string { return chart.Brief(math.Round(10*x) / 10) }

func (f forecast) moving() int { return len(f.Scenario.Lots) - len(heldLots(f.Scenario)) }

func (f forecast) answer() string {
	p := f.first
	if f.moving() == 0 {
		return "No listed lot moves, so there is only the flow of new lots to forecast."
	}
	var answer string
	expected := fmt.Sprintf("expect %s to be scrapped and %s to be late.", tenths(p.Scrapped.Mean), tenths(p.Late.Mean))
	switch {
	case len(p.AtRisk) > 0:
		answer = fmt.Sprintf("Under %s, %s: %s %s", p.Name, f.atRisk(), expected, worstLot(&p.Lots[p.AtRisk[0]]))
	case max(p.Scrapped.P90, p.Late.P90) > 0:
		answer = fmt.Sprintf("Under %s, no one lot is at risk, but small chances add up: %s", p.Name, expected)
	case len(f.horizonPoints()) > 0:
		answer = fmt.Sprintf("Under %s, no lot is at risk up to the horizon.", p.Name)
	default:
		answer = fmt.Sprintf("Under %s, no lot is at risk.", p.Name)
	}
	if len(f.Policies) > 1 {
		answer += " " + f.switchAnswer()
	}
	return answer
}

// atRisk counts the lots at risk, and sets apart those that would only miss a link.
func (f forecast) atRisk() string {
	verb, mild := "are", 0
	if len(f.first.AtRisk) == 1 {
		verb = "is"
	}
	for _, i := range f.first.AtRisk {
		if l := &f.first.Lots[i]; l.Scrapped+l.Late < study.RiskWorthListing {
			mild++
		}
	}
	text := fmt.Sprintf("%d of %s %s at risk", len(f.first.AtRisk), count(f.moving(), "lot"), verb)
	if mild > 0 {
		text += fmt.Sprintf(", %d of them only of missing a timelink", mild)
	}
	return text
}

func worstLot(l *study.LotOutlook) string {
	lead := "The worst off is " + l.Lot.ID + ", with a "
	late := l.Scrapped < study.RiskWorthListing && l.Late >= max(l.Scrapped, min(l.Missed, study.RiskWorthListing))
	switch t := l.Threat; {
	case late || t == nil:
		return lead + chance(l.Late) + "% chance of being late."
	case t.From == "":
		return fmt.Sprintf("%s%s%% chance of scrap, mostly by a failure of %s.", lead, chance(l.Scrapped), t.Group)
	case l.Scrapped >= study.RiskWorthListing:
		return fmt.Sprintf("%s%s%% chance of scrap, mostly in the link %s → %s at %s.",
			lead, chance(l.Scrapped), t.From, t.To, t.Group)
	default:
		return fmt.Sprintf("%s%s%% chance of missing the link %s → %s at %s.",
			lead, chance(t.Chance), t.From, t.To, t.Group)
	}
}

// switched names the lots that a switch saves and those that it harms, the greatest change first.
func (f forecast) switched() (saved, harmed []string) {
	for _, c := range f.Switch {
		if c.Saves() {
			saved = append(saved, f.first.Lots[c.Lot].Lot.ID)
		} else {
			harmed = append(harmed, f.first.Lots[c.Lot].Lot.ID)
		}
	}
	slices.Reverse(harmed)
	return saved, harmed
}

func (f forecast) switchAnswer() string {
	some := func(ids []string) string {
		const mostNamed = 3
		if len(ids) > mostNamed+1 {
			ids = append(ids[:mostNamed:mostNamed], fmt.Sprintf("%d more", len(ids)-mostNamed))
		}
		return cmp.Or(list(ids, "and"), "no lot")
	}
	saved, harmed := f.switched()
	if len(f.Switch) == 0 {
		return fmt.Sprintf("A switch to %s would change no lot's chances significantly.", f.Policies[1].Name)
	}
	return fmt.Sprintf("A switch to %s would help %s, and harm %s.", f.Policies[1].Name, some(saved), some(harmed))
}

// horizonPoints says so if the horizon leaves some lots' fates open.
func (f forecast) horizonPoints() []string {
	open := 0
	for i := range f.first.Lots {
		if f.first.Lots[i].Undecided >= study.RiskWorthListing {
			open++
		}
	}
	if open == 0 {
		return nil
	}
	point := fmt.Sprintf("%d of %s may still be in the fab at the horizon and not yet due, so their risks count "+
		"only up to then. A longer --horizon follows them to the end.", open, count(f.moving(), "lot"))
	return []string{point}
}

func (f forecast) note() string {
	return strings.Join([]string{
		"A range, like P10 to P90, holds the outcome four times in five.",
		"An end is over the replications in which the lot was completed.",
		"A lot is at risk when its chance of scrap, lateness or a missed timelink is " +
			chance(study.RiskWorthListing) + "% or more.",
	}, " ")
}

func (f forecast) tiles() []page.Tile {
	p := f.first
	expected := func(label string, b study.Band) page.Tile {
		return page.Tile{Label: label, Value: tenths(b.Mean), Note: "80% range: " + between(b)}
	}
	tiles := []page.Tile{
		{Label: "Lots at risk", Value: strconv.Itoa(len(p.AtRisk)), Note: "of " + count(f.moving(), "lot")},
		expected("Scrapped", p.Scrapped), expected("Late", p.Late), expected("Completed", p.Completed),
	}
	if held := len(heldLots(f.Scenario)); held > 0 {
		tiles = append(tiles, page.Tile{Label: "On hold", Value: strconv.Itoa(held), Note: "left out"})
	}
	return tiles
}
