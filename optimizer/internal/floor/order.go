package floor

// order is what decides whose turn it is at furnaces with a fixed order.
type order struct {
	groups []*Group
	lots   []*Lot // by Listed; nil before the lot is announced and after it has left
	gone   []bool
	first  int // no lot before this one is still to come
}

func (f *Floor) compileOrder() {
	for id := range f.Groups {
		if f.Groups[id].FixedOrder {
			f.order.groups = append(f.order.groups, &f.Groups[id])
		}
	}
	if f.order.groups == nil {
		return
	}
	f.order.lots, f.order.gone = make([]*Lot, len(f.Scenario.Lots)), make([]bool, len(f.Scenario.Lots))
	for i := range f.Scenario.Lots {
		f.order.gone[i] = f.Scenario.Lots[i].Hold
	}
}

// passTurn notes that a lot has moved, or with present false that it has left.
func (f *Floor) passTurn(l *Lot) {
	if f.order.groups == nil || l.Listed < 0 {
		return
	}
	f.order.lots[l.Listed], f.order.gone[l.Listed] = l, !l.present
	for _, g := range f.order.groups {
		f.Touch(g)
	}
}

// AllAnnounced says that any listed lot that the floor has not heard of has left the fab.
func (f *Floor) AllAnnounced() {
	for i, l := range f.order.lots {
		f.order.gone[i] = f.order.gone[i] || l == nil
	}
}

// InTurn reports whether every group of a step that has a fixed order would take a lot now: no lot listed before
// it still has to go there. Lots from arrival streams have no place in the order.
func (f *Floor) InTurn(l *Lot, step *Step) bool {
	for i := range step.Ways {
		if !f.InTurnAt(l, step.Ways[i].Group) {
			return false
		}
	}
	return true
}

// InTurnAt is InTurn for one group.
func (f *Floor) InTurnAt(l *Lot, g *Group) bool {
	if !g.FixedOrder {
		return true
	}
	o := &f.order
	for o.first < l.Listed && o.gone[o.first] {
		o.first++
	}
	for i := o.first; i < l.Listed; i++ {
		if o.gone[i] {
			continue
		}
		def := &f.Scenario.Lots[i]
		step := &f.Routes[def.Route].Steps[def.AtStep]
		if o.lots[i] != nil {
			step = o.lots[i].Step
		}
		for ; step != nil; step = step.Next {
			if step.On(g) != nil {
				return false
			}
		}
	}
	return true
}
