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
	"github.com/fabhorizon/fabhorizon/scenarios/internal/jobshop"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/jsonfile"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/smt2020"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/tables"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/textfile"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/yamlfile"
)

var errNoScenario = errors.New("this folder holds no scenario: it has neither a scenario's tools.csv nor the files of an SMT2020 model")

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
}

// Load is [Load] with the loader's options.
func (l Loader) Load(source string, sets ...string) (*Scenario, error) {
	doc, err := l.read(source)
	if err != nil {
		return nil, inputError(err)
	}
	s, err := build(doc, source, sets, l.open)
	if err == nil {
		l.tellDate(doc)
	}
	return s, err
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
	doc, err := readText(name, data)
	if err != nil {
		return nil, inputError(err)
	}
	return build(doc, name, sets, nil)
}

// build applies overrides and decodes. If open is nil, no file of lots is read.
func build(doc *document.Document, source string, sets []string, open func(string) ([]byte, error)) (*Scenario, error) {
	lots := lotFile{doc: doc, source: source, open: open}
	if err := applySets(doc.Root, sets, lots.include); err != nil {
		return nil, inputError(err)
	}
	if err := lots.include(); err != nil {
		return nil, inputError(err)
	}
	if full, err := filepath.Abs(source); err == nil && source != "" {
		source = full // so that a folder given as "." has a name
	}
	base := filepath.Base(source)
	return decode(doc, strings.TrimSuffix(base, filepath.Ext(base)))
}

func (l Loader) read(source string) (*document.Document, error) {
	if l.Text != nil {
		return readText(source, l.Text)
	}
	info, err := os.Stat(source)
	if errors.Is(err, fs.ErrNotExist) {
		return readExample(source)
	}
	if err != nil {
		return nil, textfile.Unreadable(source, err)
	}
	if info.IsDir() {
		// A folder of results is often named after the example that was run.
		if doc, err := l.readFolder(source); !errors.Is(err, errNoScenario) || !isExample(source) {
			return doc, err
		}
		return readExample(source)
	}
	data, err := l.open(source)
	if err != nil {
		return nil, err
	}
	if tables.IsWorkbook(data) {
		return tables.ReadWorkbook(source, data)
	}
	whole := document.Position{File: source}
	switch strings.ToLower(filepath.Ext(source)) {
	case ".xlsx", ".xls", ".ods":
		return nil, document.Errorf(whole, "this is not an xlsx workbook; save it again as one")
	case ".csv", ".tsv":
		return nil, document.Errorf(whole, "one table is not a scenario; give the folder that holds all the tables, or a YAML scenario with lots: %s", filepath.Base(source))
	}
	return readText(source, data)
}

// readFolder recognises a folder by the files in it.
func (l Loader) readFolder(path string) (*document.Document, error) {
	isTables := tables.IsFolder(path)
	if !isTables && !smt2020.Holds(path) {
		return nil, fmt.Errorf("%s: %w", path, errNoScenario)
	}
	if err := l.announce(path); err != nil {
		return nil, err
	}
	if isTables {
		return tables.ReadFolder(path, l.open)
	}
	return smt2020.Read(path, l.open)
}

// readText recognises a text file by its name and its content.
func readText(name string, data []byte) (*document.Document, error) {
	text, err := textfile.Decode(name, data)
	if err != nil {
		return nil, err
	}
	doc := &document.Document{}
	switch extension := strings.ToLower(filepath.Ext(name)); {
	case extension == ".json":
		doc.Root, err = jsonfile.Read(name, text)
	case jobshop.Recognises(text):
		doc.Root, doc.Warnings, err = jobshop.Read(name, text)
	default:
		doc.Root, err = readYAML(name, text)
	}
	if err != nil {
		return nil, err
	}
	if warning := textfile.Warning(name, data); warning != "" {
		doc.Warnings = append(doc.Warnings, warning)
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
