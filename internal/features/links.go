package features

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var linkFeatures = []Feature{
	flag("in_link", Fixed, "the lot is inside a timelink",
		func(v *View) bool { return len(v.Lot.Links()) > 0 }),
	number("link_left", Time, Falls, "the time to its earliest timelink deadline; inf outside links",
		func(v *View) float64 { return v.until(v.Lot.Deadline()) }),
	number("link_slack", Time, Falls, "link_left less the process time before the link's last step", linkSlack),
	flag("opens_link", Fixed, "a timelink begins when this step ends",
		func(v *View) bool { return v.Lot.Opens() }),
	number("link_limit", Time, Fixed, "the tightest limit in the chain of links that goes on from this step, or inf",
		func(v *View) float64 {
			limit, _ := v.chain(v.Lot)
			return v.instant(limit)
		}),
	number("link_backlog", Time, Stepped,
		"the most work for each tool, at any step of that chain, that lots already in links will bring", linkBacklog),
	flag("link_tools_up", Stepped, "every step of that chain has a tool that is up", linkToolsUp),
}

func linkSlack(v *View) float64 {
	least := math.Inf(1)
	for _, link := range v.Lot.Links() {
		least = min(least, v.until(link.Deadline-v.Lot.WorkLeft()+v.Lot.WorkFrom(link.To)))
	}
	return least
}

// chain is the tightest limit and the last step of the timelinks that a lot
// will be inside, without a break, once its step ends.
func (v *View) chain(l sim.Lot) (limit sim.Time, last scenarios.StepID) {
	limit, last = scenarios.Never, l.At()
	if !l.Opens() && len(l.Links()) == 0 {
		return limit, last
	}
	for grew := true; grew; {
		grew = false
		for _, link := range v.scenario.Routes[l.Route()].Timelinks {
			if link.From > last || link.To <= l.At() {
				continue
			}
			limit = min(limit, link.Limit)
			grew = grew || link.To > last
			last = max(last, link.To)
		}
	}
	return limit, last
}

func linkBacklog(v *View) float64 {
	_, last := v.chain(v.Lot)
	most := 0.0
	for at := v.Lot.At() + 1; at <= last; at++ {
		work, up := 0.0, 0
		for _, option := range v.steps(v.Lot)[at].Options {
			work += v.pledged(option.Group)
			up += v.fab.Up(option.Group)
		}
		most = max(most, work/float64(max(up, 1)))
	}
	return most / v.unit
}

func linkToolsUp(v *View) bool {
	_, last := v.chain(v.Lot)
	for at := v.Lot.At() + 1; at <= last; at++ {
		up := 0
		for _, option := range v.steps(v.Lot)[at].Options {
			up += v.fab.Up(option.Group)
		}
		if up == 0 {
			return false
		}
	}
	return true
}
