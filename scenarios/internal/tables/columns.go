package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// ignore is the meaning of a column that is not to be read.
const ignore = "ignore"

// Columns are the user's word on what the columns of a table of lots mean.
type Columns []*meaning

type meaning struct {
	typed  string
	header string // squeezed
	heading
	found bool
}

// ParseColumns reads statements of the form HEADER=KEY. The key may have a
// note, as a header may: "DUE=due (dd/mm/yy)".
func ParseColumns(statements []string) (Columns, error) {
	var columns Columns
	for _, typed := range statements {
		at := document.Position{File: "--column " + document.Shorten(typed)}
		cut := strings.LastIndex(typed, "=")
		if cut < 0 || squeeze(typed[:cut]) == "" || squeeze(typed[cut:]) == "" {
			return nil, document.Errorf(at, "write HEADER=KEY, such as OPER=at_step")
		}
		key := trim(typed[cut+1:])
		m := &meaning{typed: typed, header: squeeze(typed[:cut]), heading: lots.heading(key, nil)}
		m.rank, m.loose, m.dropped = stated, false, strings.EqualFold(key, ignore)
		if m.column == nil && !m.dropped {
			return nil, document.Errorf(at, "lots have no key %s; %s", document.Quote(key),
				spelling.Hint(key, append(lots.names(), statusColumn, ignore)))
		}
		if slices.ContainsFunc(columns, func(other *meaning) bool { return other.header == m.header }) {
			return nil, document.Errorf(at, "this column has been given a meaning already; keep one")
		}
		columns = append(columns, m)
	}
	return columns, nil
}

// find is what the user has said of a header, or nil.
func (c Columns) find(header string) *meaning {
	if len(c) == 0 {
		return nil
	}
	name, _ := splitNote(header)
	for _, word := range []string{squeeze(header), squeeze(name)} {
		if i := slices.IndexFunc(c, func(m *meaning) bool { return m.header == word }); i >= 0 {
			return c[i]
		}
	}
	return nil
}

// checkColumns reports each statement about a column that the table lacks.
func (r *reader) checkColumns(t *table, header row) {
	var headers []string
	for _, c := range header.cells {
		headers = append(headers, c.text)
	}
	for _, m := range r.Columns {
		m.found = slices.ContainsFunc(headers, func(text string) bool { return r.Columns.find(text) == m })
		if !m.found {
			name := m.typed[:strings.LastIndex(m.typed, "=")]
			r.fail(t.at(header, heading{}), "--column names %s, which the header lacks; %s",
				document.Quote(name), spelling.Hint(name, headers))
		}
	}
}

// Unused is an error if the columns were stated, and no table of lots was read.
func (c Columns) Unused() error {
	if len(c) == 0 || c[0].found {
		return nil
	}
	return fmt.Errorf("--column %s: the scenario takes its lots from no table; name one, as in --set lots=wip.csv",
		document.Shorten(c[0].typed))
}
