package sim

import "iter"

// news is what has happened since a policy last asked. It lets a policy keep
// its own picture of a large fab at a cost that does not grow with the fab.
type news struct {
	wanted    bool
	lots      []Lot
	tools     []Tool
	lotNoted  []bool // by LotID
	toolNoted []bool
}

// MovedLots yields, once each, the lots that have come, gone or changed their
// place since it was last called. The first call yields every lot. A handle may
// have passed to a new lot meanwhile, which [Lot.Serial] tells.
func (f *Fab) MovedLots() iter.Seq[Lot] {
	return func(yield func(Lot) bool) {
		f.wantNews()
		n := &f.news
		for i := 0; i < len(n.lots); i++ {
			n.lotNoted[n.lots[i].l.id] = false
			if !yield(n.lots[i]) {
				n.lots = n.lots[i+1:]
				return
			}
		}
		n.lots = n.lots[:0]
	}
}

// ChangedTools yields, once each, the tools whose state may have changed since
// it was last called. The first call yields every tool.
func (f *Fab) ChangedTools() iter.Seq[Tool] {
	return func(yield func(Tool) bool) {
		f.wantNews()
		n := &f.news
		for i := 0; i < len(n.tools); i++ {
			n.toolNoted[n.tools[i].t.id] = false
			if !yield(n.tools[i]) {
				n.tools = n.tools[i+1:]
				return
			}
		}
		n.tools = n.tools[:0]
	}
}

func (f *Fab) wantNews() {
	if f.news.wanted {
		return
	}
	f.news.wanted = true
	f.news.toolNoted = make([]bool, len(f.tools))
	for l := range f.Lots() {
		f.noteLot(l.l)
	}
	for id := range f.tools {
		f.noteTool(&f.tools[id])
	}
}

func (f *Fab) noteLot(l *lot) {
	if f.news.wanted {
		f.news.addLot(l)
	}
}

func (n *news) addLot(l *lot) {
	for len(n.lotNoted) <= int(l.id) {
		n.lotNoted = append(n.lotNoted, false)
	}
	if !n.lotNoted[l.id] {
		n.lotNoted[l.id] = true
		n.lots = append(n.lots, Lot{l})
	}
}

func (f *Fab) noteTool(t *tool) {
	if n := &f.news; n.wanted && !n.toolNoted[t.id] {
		n.toolNoted[t.id] = true
		n.tools = append(n.tools, Tool{f, t})
	}
}
