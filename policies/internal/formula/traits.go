package formula

import "github.com/fabhorizon/fabhorizon/internal/features"

// Traits say how an expression's value can change while lots wait. They err on the side of change.
type Traits struct {
	// Stepped values can jump when something happens in the fab.
	Stepped bool
	// Clock says how the value moves when nothing happens.
	Clock Clock

	spreads [classings]spread
}

// Clock is a way to depend on the time.
type Clock uint8

// The ways, from the tamest.
const (
	Still  Clock = iota
	Linear       // between the instants that Scope.Turns tells of
	Curved
)

// Classing is a way to sort a queue into classes of like lots.
type Classing uint8

// The classings. Both keep apart lots that differ in setup or dedication.
const (
	ByWork Classing = iota // and nothing more
	ByStep                 // also by route, step and wafers
	classings
)

// spread says how a value differs between the lots of a class, and over time.
type spread uint8

const (
	same    spread = 0
	ofLot   spread = 1 << iota // it has a part that is each lot's own, and fixed
	ofTime                     // it has a part that changes, alike for all
	tangled                    // and it is not just the sum of those two
)

// KeepsOrder reports whether the lots of a class keep their order by this value while they wait.
func (t Traits) KeepsOrder(c Classing) bool { return t.spreads[c]&tangled == 0 }

// Alike reports whether the lots of a class all have the same value at any one time.
func (t Traits) Alike(c Classing) bool { return t.spreads[c]&^ofTime == same }

// sum gives the traits of a sum or difference.
func sum(a, b Traits) Traits {
	a.Stepped = a.Stepped || b.Stepped
	a.Clock = max(a.Clock, b.Clock)
	for c := range a.spreads {
		a.spreads[c] |= b.spreads[c]
	}
	return a
}

// mix gives the traits of any function of some values, apart from the clock.
func mix(parts ...term) (t Traits) {
	for _, part := range parts {
		t = sum(t, part.Traits)
	}
	for c, s := range t.spreads {
		if s == ofLot|ofTime {
			t.spreads[c] |= tangled
		}
	}
	return t
}

// bent is mix for a function that is not linear.
func bent(parts ...term) Traits {
	t := mix(parts...)
	for _, part := range parts {
		if part.slope != nil {
			t.Clock = Curved
		}
	}
	return t
}

// scaled gives the traits of a product or a quotient. A factor that is the same for all, always, keeps a sum a sum.
func scaled(a, b term, commutes bool) Traits {
	t := mix(a, b)
	for c := range t.spreads {
		switch {
		case b.spreads[c] == same:
			t.spreads[c] = a.spreads[c]
		case a.spreads[c] == same && commutes:
			t.spreads[c] = b.spreads[c]
		}
	}
	return t
}

// ofTheStep are the fixed features that route, step and wafers settle.
var ofTheStep = map[string]bool{
	"route": true, "wafers": true, "work_left": true, "work_done": true, "steps_left": true, "step": true,
	"recipe": true, "step_number": true, "time": true, "opens_link": true, "next_group": true, "next_time": true,
	"batch_capacity": true,
}

func traitsOf(f *features.Feature) Traits {
	t := Traits{Stepped: f.Drift&features.Stepped != 0}
	switch {
	case f.Drift&features.Curves != 0:
		t.Clock = Curved
	case f.Drift&(features.Rises|features.Falls) != 0:
		t.Clock = Linear
	}
	common := ofTime
	if f.Drift == features.Fixed {
		common = same
	}
	anyhow := ofLot | ofTime | tangled
	switch {
	case f.Name == "route_wip", f.Topic == features.Ahead && t.Stepped:
		t.spreads = [...]spread{anyhow, common}
	case f.Topic == features.Tool || f.Topic == features.Group || f.Topic == features.Fab:
		t.spreads = [...]spread{common, common}
	case ofTheStep[f.Name]:
		t.spreads = [...]spread{ofLot, same}
	case f.Drift == features.Fixed:
		t.spreads = [...]spread{ofLot, ofLot}
	case f.Drift == features.Rises || f.Drift == features.Falls:
		t.spreads = [...]spread{ofLot | ofTime, ofLot | ofTime}
	case f.Name == "critical_ratio":
		t.spreads = [...]spread{anyhow, ofLot | ofTime}
	default:
		t.spreads = [...]spread{anyhow, anyhow}
	}
	return t
}
