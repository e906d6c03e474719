package scenarios

import "github.com/fabhorizon/fabhorizon/scenarios/internal/document"

// tellDate passes on the date of time zero, if the document has dates.
func (l Loader) tellDate(doc *document.Document) {
	if l.Dated == nil {
		return
	}
	d := &decoder{s: &Scenario{}}
	d.setCalendar(doc.Root)
	if d.calendar.known {
		l.Dated(d.calendar.zero)
	}
}
