package station

// benches plans a window of wet benches.
type benches struct {
	*desk
	inside, tracks []track
	spare          track
	pass, best     []Transfer
}

func newBenches(d *desk) *benches { return &benches{desk: d} }

const plannedLots = 8

func (b *benches) plan(int) {
	b.tracks = resize(b.tracks, len(b.sites))
	for t := range b.sites {
		b.tracks[t].reset(&b.sites[t], b.Now, &b.spare)
		b.answer.Tools[t].Next = b.tracks[t].entry(b.sites[t].opens(b.Now))
	}
	planned := 0
	for _, going := range []bool{true, false} {
		for i := range b.Jobs {
			if j := &b.Jobs[i]; j.Go == going && !j.Inside && planned < plannedLots+len(b.sites) {
				b.place(i)
				planned++
			}
		}
	}
	for t := range b.sites {
		b.sites[t].tail = b.tracks[t].entry(b.sites[t].opens(b.Now))
	}
}

func (b *benches) place(job int) {
	j, chosen, end := &b.Jobs[job], -1, never
	for t := range b.sites {
		site, k := &b.sites[t], &b.tracks[t]
		if j.option(site) == nil {
			continue
		}
		from := max(j.from(b.Now), site.opens(b.Now))
		if !j.Go || !site.Idle || b.started(site) {
			from = max(from, b.Now+1)
		}
		b.pass = resize(b.pass, len(site.group.Transfers))
		k.fit(b.pass, j.Step.Baths, 0, from)
		if site.shut(b.pass[0].Start, k.exit(b.pass)) {
			k.fit(b.pass, j.Step.Baths, 0, site.Reopens)
		}
		if k.exit(b.pass) < end {
			chosen, end = t, k.exit(b.pass)
			b.pass, b.best = b.best, b.pass
		}
	}
	if chosen < 0 {
		return
	}
	b.answer.Start[job], b.answer.End[job] = b.best[0].Start, end
	if b.best[0].Start == b.Now {
		b.start(&b.sites[chosen], b.best, job)
	} else if j.Go && (b.best[0].Start > b.Now+1 || b.started(&b.sites[chosen])) {
		b.review(b.best[0].Start)
	}
	b.spare.follow(&b.tracks[chosen], b.best)
	b.spare, b.tracks[chosen] = b.tracks[chosen], b.spare
}
