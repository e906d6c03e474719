package smt2020

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

// readOrders makes a stream of each row that repeats, and a lot of each other row.
func (r *reader) readOrders(root *document.Node) {
	rows := r.rows(orderFiles, "LOT", "PART", "START")
	if r.start.IsZero() {
		for _, w := range rows {
			if start := w.date("START"); r.start.IsZero() || start.Before(r.start) {
				r.start = start
			}
		}
	}
	var lots, streams []*document.Node
	for _, w := range rows {
		order := document.NewMap(w.at("LOT"))
		route, known := r.routeOf[w.text("PART")]
		if !known {
			w.fail("PART", "%s has no part %s", partFiles.usual[0], document.Quote(w.text("PART")))
		}
		order.Set("route", document.Text(w.at("PART"), route))
		w.copyNumber(order, "priority", "PRIOR")
		w.copyNumber(order, "wafers", "PIECES")
		w.assume("HOTLOT", "no")
		if w.has("REPEAT") && w.number("REPEAT") > 0 && (!w.has("RPT#") || w.number("RPT#") > 1) {
			streams = append(streams, r.stream(w, order))
		} else if len(lots) <= format.MaxLots {
			lots = append(lots, r.lots(w, order)...)
		}
	}
	setList(root, "arrivals", streams)
	setList(root, "lots", lots)
}

func (w row) since(origin time.Time, column string) *document.Node {
	return w.value(column, float64(w.date(column).Unix()-origin.Unix())/60)
}

func (r *reader) stream(w row, order *document.Node) *document.Node {
	// The testbed's reports go by ORDER, which may spell the lot's name out: O_SuperHotLot_3.
	name := w.required("LOT")
	if reported := strings.TrimPrefix(w.text("ORDER"), "O_"); strings.HasPrefix(reported, name) {
		name = reported
	}
	order.SetText("type", name).Set("first", w.since(r.start, "START"))
	order.Set("every", w.dist("RDIST", "REPEAT", "RUNITS"))
	w.copyNumber(order, "count", "RPT#")
	w.copyNumber(order, "lots", "LOTSPERRPT")
	if w.has("DUE") {
		order.Set("due_after", w.since(w.date("START"), "DUE"))
	}
	if w.has("CURSTEP") {
		w.fail("CURSTEP", "a row that repeats must start at its route's first step; leave CURSTEP empty")
	}
	return order
}

func (r *reader) lots(w row, order *document.Node) []*document.Node {
	id := w.required("LOT")
	lotType := cmp.Or(strings.TrimPrefix(w.text("ORDER"), "O_"), id)
	if stem := strings.TrimRight(id, "0123456789"); lotType == id && strings.Count(stem, "_") > 1 {
		lotType = strings.TrimSuffix(stem, "_") // Lot_3_17 is a Lot_3
	}
	order.SetText("id", id).SetText("type", lotType).Set("release", w.since(r.start, "START"))
	w.copy(order, "at_step", "CURSTEP")
	if w.has("DUE") {
		order.Set("due", w.since(r.start, "DUE"))
	}
	if !w.has("LOTSPERRPT") || w.number("LOTSPERRPT") == 1 {
		return []*document.Node{order}
	}
	const most = 1000
	count := w.number("LOTSPERRPT")
	if count < 1 || count > most || count != float64(int(count)) {
		w.fail("LOTSPERRPT", "give a whole number of lots from 1 to %d", most)
		return nil
	}
	lots := make([]*document.Node, int(count))
	for i := range lots {
		lots[i] = order.Clone().SetText("id", id+"_"+strconv.Itoa(i+1))
	}
	return lots
}
