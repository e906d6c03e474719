package features

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var batchFeatures = []Feature{
	number("batch_size", Lots, Stepped, "the lots in the batch that could start; 1 on a tool that takes no batches",
		func(v *View) float64 { return float64(len(v.batch())) }),
	number("batch_capacity", Lots, Fixed, "the most lots like this one in a batch", batchCapacity),
	number("batch_fill", Number, Stepped, "batch_size / batch_capacity",
		func(v *View) float64 { return float64(len(v.batch())) / batchCapacity(v) }),
	number("batch_wafers", Wafers, Stepped, "the batch's wafers",
		func(v *View) float64 {
			wafers := 0
			for _, l := range v.batch() {
				wafers += l.Wafers()
			}
			return float64(wafers)
		}),
	number("batch_weight", Number, Stepped, "the sum of its lots' weights",
		func(v *View) float64 {
			weight := 0.0
			for _, l := range v.batch() {
				weight += l.Weight()
			}
			return weight
		}),
	number("batch_wait", Time, Rises|Stepped, "the longest wait among its lots",
		func(v *View) float64 { return v.span(v.fab.Now() - v.earliest(sim.Lot.Since)) }),
	number("batch_due", Time, Stepped, "the earliest due date among its lots",
		func(v *View) float64 { return v.instant(v.earliest(sim.Lot.Due)) }),
	number("batch_link_left", Time, Falls|Stepped, "the least link_left among its lots",
		func(v *View) float64 { return v.until(v.earliest(sim.Lot.Deadline)) }),
	number("recipe_queue", Lots, Stepped, "the lots of this recipe that wait for the group",
		func(v *View) float64 { return float64(v.recipe().lots) }),
	number("next_arrival", Time, Curves|Stepped,
		"the expected time until another lot of this recipe comes from transport or the step before, or inf",
		nextArrival),
	flag("more_coming", Stepped, "waiting could still bring another lot of this recipe",
		func(v *View) bool { return v.supply.More(v.fab, v.group, v.Lot) }),
}

func batchCapacity(v *View) float64 {
	return float64(v.scenario.Groups[v.group].FullBatch(v.Lot.Step(), v.Lot.Wafers()))
}

func (v *View) batch() []sim.Lot {
	switch {
	case v.Batch != nil:
		return v.Batch
	case v.scenario.Groups[v.group].Capacity > 1:
		return v.recipe().batch
	default:
		v.alone[0] = v.Lot
		return v.alone[:]
	}
}

func (v *View) earliest(of func(sim.Lot) sim.Time) sim.Time {
	first := scenarios.Never
	for _, l := range v.batch() {
		first = min(first, of(l))
	}
	return first
}

// recipeQueue is one recipe's part of the queue looked at.
type recipeQueue struct {
	look  int
	lots  int
	batch []sim.Lot // the longest waiting that fit together
}

func (v *View) recipe() *recipeQueue {
	if v.sorted != v.look {
		v.sorted = v.look
		v.sortByRecipe()
	}
	return &v.recipes[v.Lot.Recipe()]
}

func (v *View) sortByRecipe() {
	capacity := v.scenario.Groups[v.group].Capacity
	for _, l := range v.fab.Queue(v.group) {
		for len(v.recipes) <= int(l.Recipe()) {
			v.recipes = append(v.recipes, recipeQueue{})
		}
		r := &v.recipes[l.Recipe()]
		if r.look != v.look {
			*r = recipeQueue{look: v.look, batch: r.batch[:0]}
		}
		r.lots++
		if len(r.batch) < capacity && l.Joins(r.batch) {
			r.batch = append(r.batch, l)
		}
	}
}
