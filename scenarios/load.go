package scenarios

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/jobshop"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/jsonfile"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/mimac"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/smt2020"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/tables"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/textfile"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/yamlfile"
)

var errNoScenario = errors.New("this folder holds no scenario: " +
	"it has neither a scenario's tools.csv nor the files of an SMT2020 model")

// Load reads a scenario from a file, a folder or the name of a built-in
// example, and recognises its format. Each of sets is an override of the form
// PATH=VALUE, such as "tools.cvd.count=4" or "arrivals.*.every=x0.9".
// Its errors are [*InputError].
func Load(source string, sets ...string) (*Scenario, error) {
	return Loader{}.Load(source, sets...)
}

// Loader reads scenarios with options. The zero value reads as [Load] does.
type Loader struct {
	// BeforeRead, if set, is called with each file that the scenario is read
	// from, and with its folder if it is one. An error stops the reading.
	BeforeRead func(path string) error
	// Text, if set, is the scenario as YAML or JSON. The source then only names it.
	Text []byte
	// Dated, if set, is told the date of time zero in a scenario that has dates.
	Dated func(zero time.Time)
	// Encoding is that of the text files that are not Unicode, such as "big5",
	// "gbk", "shift_jis" or "euc-kr". If it is empty, each file's is detected.
	Encoding string
	// Columns say what the columns of a table of lots mean, each as HEADER=KEY,
	// such as "OPER=at_step". The key "ignore" has a column passed over.
	Columns []string
	// Rules are files of dispatch rules, which are added to the scenario's own.
	Rules []string
}

// Load is [Load] with the loader's options.
func (l Loader) Load(source string, sets ...string) (*Scenario, error) {
	in, err := l.begin()
	if err != nil {
		return nil, inputError(err)
	}
	doc, err := in.read(source)
	if err != nil {
		return nil, in.explain(err)
	}
	return in.build(doc, source, sets, l.open)
}

// input is the reading of one scenario, which may have several files.
type input struct {
	Loader
	options tables.Options
}

func (l Loader) begin() (input, error) {
	text, err := textfile.NewDecoder(l.Encoding)
	if err != nil {
		return input{}, err
	}
	text.Expect(tables.ExportHeaders())
	columns, err := tables.ParseColumns(l.Columns)
	return input{l, tables.Options{Text: text, Columns: columns}}, err
}

// explain adds to mistakes how the files were decoded, as a wrong guess may be their cause.
func (in input) explain(err error) *InputError {
	failure := inputError(err)
	for _, guess := range in.options.Text.Guesses() {
		failure.Problems[len(failure.Problems)-1] += " (" + document.Printable(guess) + ")"
	}
	return failure
}

func (l Loader) announce(path string) error {
	if l.BeforeRead == nil {
		return nil
	}
	return l.BeforeRead(path)
}

// open is the only way in which a reader gets at a file.
func (l Loader) open(path string) ([]byte, error) {
	if err := l.announce(path); err != nil {
		return nil, err
	}
	return textfile.ReadBytes(path)
}

// Parse reads a scenario from YAML or JSON, with overrides as for [Load]. The
// name stands for the file in messages. Parse opens no files, so the lots must
// be in the data. Its errors are [*InputError].
func Parse(name string, data []byte, sets ...string) (*Scenario, error) {
	in, err := Loader{}.begin()
	if err != nil {
		return nil, inputError(err)
	}
	doc, err := in.readText(name, data)
	if err != nil {
		return nil, in.explain(err)
	}
	return in.build(doc, name, sets, nil)
}

// opener reads a file.
type opener = func(path string) ([]byte, error)

// build applies overrides and decodes. If open is nil, no file of lots is read.
func (in input) build(doc *document.Document, source string, sets []string, open opener) (*Scenario, error) {
	lots := lotFile{doc: doc, source: source, open: open, options: in.options}
	respell(doc.Root, format.Scenario)
	if err := in.includeRules(doc); err != nil {
		return nil, in.explain(err)
	}
	if err := applySets(doc.Root, sets, lots.include); err != nil {
		return nil, in.explain(err)
	}
	if err := lots.include(); err != nil {
		return nil, in.explain(err)
	}
	if err := in.options.Columns.Unused(); err != nil {
		return nil, inputError(err)
	}
	doc.Warnings = append(doc.Warnings, in.options.Text.Guesses()...)
	if full, err := filepath.Abs(source); err == nil && source != "" {
		source = full // so that a folder given as "." has a name
	}
	base := filepath.Base(source)
	s, err := decode(doc, strings.TrimSuffix(base, filepath.Ext(base)))
	if err != nil {
		return nil, in.explain(err)
	}
	in.tellDate(doc)
	return s, nil
}

func (in input) read(source string) (*document.Document, error) {
	if in.Text != nil {
		return in.readText(source, in.Text)
	}
	info, err := os.Stat(source)
	if errors.Is(err, fs.ErrNotExist) {
		return in.readExample(source)
	}
	if err != nil {
		return nil, textfile.Unreadable(source, err)
	}
	if info.IsDir() {
		// A folder of results is often named after the example that was run.
		if doc, err := in.readFolder(source); !errors.Is(err, errNoScenario) || !isExample(source) {
			return doc, err
		}
		return in.readExample(source)
	}
	data, err := in.open(source)
	if err != nil {
		return nil, err
	}
	if tables.IsWorkbook(data) {
		return tables.ReadWorkbook(source, data, in.options)
	}
	whole := document.Position{File: source}
	switch strings.ToLower(filepath.Ext(source)) {
	case ".xlsx", ".xls", ".ods":
		return nil, document.Errorf(whole, "this is not an xlsx workbook; save it again as one")
	case ".csv", ".tsv":
		return nil, document.Errorf(whole, "one table is not a scenario; give the folder that holds all the tables, "+
			"or a YAML scenario with lots: %s", filepath.Base(source))
	}
	return in.readText(source, data)
}

// readFolder recognises a folder by the files in it.
func (in input) readFolder(path string) (*document.Document, error) {
	isTables := tables.IsFolder(path)
	if !isTables && !smt2020.Holds(path) {
		return nil, fmt.Errorf("%s: %w", path, errNoScenario)
	}
	if err := in.announce(path); err != nil {
		return nil, err
	}
	if isTables {
		return tables.ReadFolder(path, in.open, in.options)
	}
	return smt2020.Read(path, in.open, in.options.Text)
}

// readText recognises a text file by its name and its content.
func (in input) readText(name string, data []byte) (*document.Document, error) {
	text, err := in.options.Text.Decode(name, data)
	if err != nil {
		return nil, err
	}
	doc := &document.Document{}
	switch extension := strings.ToLower(filepath.Ext(name)); {
	case extension == ".json":
		doc.Root, err = jsonfile.Read(name, text)
	case mimac.Recognises(text):
		doc, err = mimac.Read(name, text)
	case jobshop.Recognises(text):
		doc.Root, doc.Warnings, err = jobshop.Read(name, text)
	default:
		doc.Root, err = readYAML(name, text)
	}
	if err != nil {
		return nil, err
	}
	return doc, nil
}

// readYAML hands YAML that is also JSON to the faster reader.
func readYAML(name, text string) (*document.Node, error) {
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		if root, err := jsonfile.Read(name, text); err == nil {
			return root, nil
		}
	}
	return yamlfile.Read(name, text)
}
