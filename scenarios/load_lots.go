package scenarios

import (
	"path/filepath"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/tables"
)

// lotFile fills in the lots of a scenario that says `lots: wip.csv`.
type lotFile struct {
	doc     *document.Document
	source  string
	open    opener
	options tables.Options
}

// include replaces the file's name with its lots. It does nothing if the lots
// are a list already.
func (l lotFile) include() error {
	root := l.doc.Root
	name := root.Get("lots")
	if name == nil || name.Kind != document.Scalar {
		return nil
	}
	fail := func(message string) error {
		return document.Problems{{At: name.At, Field: "lots", Message: message}}
	}
	switch {
	case !tables.IsText(name.Text) && !strings.EqualFold(filepath.Ext(name.Text), ".xlsx"):
		return fail(document.Quote(name.Text) + " is neither a list of lots nor the name of a .csv or .xlsx file")
	case l.open == nil:
		return fail("Parse reads no files; list the lots here, or use Load")
	}
	// A scenario names a file from its own folder, and --set from the user's.
	path := name.Text
	if name.At.File == l.source && !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(l.source), strings.ReplaceAll(path, `\`, "/"))
	}
	data, err := l.open(path)
	if err != nil {
		return fail(err.Error())
	}
	root.Walk(func(n *document.Node) { l.options.Text.Expect(n.Text) })
	lots, err := tables.ReadLots(path, data, root, l.options)
	if err != nil {
		return err
	}
	root.Set("lots", lots.Root)
	respellAll(lots.Root, format.Scenario.Key("lots"))
	l.doc.Warnings = append(l.doc.Warnings, lots.Warnings...)
	return nil
}
