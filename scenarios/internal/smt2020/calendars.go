package smt2020

import (
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// calendars are the rows of downcal.txt or pmcal.txt by name.
type calendars map[string]row

func (r *reader) calendars(in input, nameColumn string, columns ...string) calendars {
	byName := calendars{}
	for _, w := range r.rows(in, append(columns, nameColumn)...) {
		name := w.required(nameColumn)
		if first, repeated := byName[name]; repeated {
			w.fail(nameColumn, "the calendar %s is in row %d already; remove one", document.Quote(name), first.line)
		}
		byName[name] = w
	}
	return byName
}

// readCalendars attaches failures and maintenance to the families.
func (r *reader) readCalendars() {
	kinds := map[string]calendars{
		"down": r.calendars(failureFiles, "DOWNCALNAME", "MTTF", "MTTR"),
		"pm":   r.calendars(serviceFiles, "PMCALNAME", "MTBPM", "MTTR"),
	}
	if len(r.problems) > 0 {
		return
	}
	for _, w := range r.rows(attachFiles, "CALNAME", "CALTYPE", "RESTYPE", "RESNAME") {
		kind := w.word("CALTYPE", "down", "pm")
		calendar, known := kinds[kind][w.required("CALNAME")]
		if !known {
			w.fail("CALNAME", "there is no %s calendar %s", document.Quote(w.text("CALTYPE")),
				document.Quote(w.text("CALNAME")))
			continue
		}
		for _, f := range r.attachedTo(w) {
			switch {
			case kind == "pm":
				f.maintenance = append(f.maintenance, maintenance(calendar, w))
			case f.failures != nil:
				w.fail("RESNAME", "%s has a breakdown calendar already, and only one is supported",
					document.Quote(f.text("STNFAM")))
			default:
				f.failures = failures(calendar, w)
			}
		}
	}
}

func (r *reader) attachedTo(w row) []*family {
	column := "STNFAM"
	if w.word("RESTYPE", "stnfam", "stngrp") == "stngrp" {
		column = "STNGRP"
	}
	var families []*family
	name := w.required("RESNAME")
	for _, f := range r.families {
		if f.text(column) == name {
			families = append(families, f)
		}
	}
	if len(families) == 0 {
		w.warn("RESNAME", "no tool has the %s %s, so its calendars are ignored", column, document.Quote(name))
	}
	return families
}

func failures(calendar, attached row) *document.Node {
	calendar.word("DOWNCALTYPE", "mttf_by_cal")
	calendar.word("MTTFDIST", "exponential")
	attached.assume("FOADIST", "exponential")
	if attached.has("FOA") && attached.minutes("FOA", "FOAUNITS") != calendar.minutes("MTTF", "MTTFUNITS") {
		attached.warn("FOA", "the time to a first breakdown is ignored; it is drawn like the later ones")
	}
	return document.NewMap(calendar.at("DOWNCALNAME")).
		Set("mtbf", calendar.time("MTTF", "MTTFUNITS")).
		Set("mttr", calendar.dist("MTTRDIST", "MTTR", "MTTRUNITS"))
}

func maintenance(calendar, attached row) *document.Node {
	plan := document.NewMap(calendar.at("PMCALNAME")).Set("name", calendar.node("PMCALNAME")).
		Set("time", calendar.dist("MTTRDIST", "MTTR", "MTTRUNITS"))
	attached.assume("FOADIST", "constant")
	calendar.required("PMCALTYPE")
	if calendar.word("PMCALTYPE", "mtbpm_by_cal", "mtbpm_by_pieces") == "mtbpm_by_cal" {
		if attached.has("FOA") {
			plan.Set("first", attached.time("FOA", "FOAUNITS"))
		}
		return plan.Set("every", calendar.time("MTBPM", "MTBPMUNITS"))
	}
	calendar.word("MTBPMUNITS", "pieces")
	if units := attached.text("FOAUNITS"); units != "" && !strings.EqualFold(units, "pieces") {
		attached.fail("FOAUNITS", "this calendar counts wafers, so its first stop cannot be in %s; "+
			"leave the unit empty", document.Quote(units))
	}
	attached.copyNumber(plan, "first_wafers", "FOA")
	return plan.Set("wafers", calendar.value("MTBPM", calendar.number("MTBPM")))
}
