package scenarios_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// checkOutcome holds for any input: it is refused in printable words, or it
// gives a scenario that can be written and read back unchanged.
func checkOutcome(t *testing.T, s *scenarios.Scenario, err error) {
	if err != nil {
		if text := strings.Join(problems(t, err), ""); text == "" || strings.ContainsFunc(text, unicode.IsControl) {
			t.Fatalf("the message is %q", text)
		}
		return
	}
	s.Loads()
	roundTripText(t, s)
}

func FuzzYAML(f *testing.F) {
	f.Add(must(os.ReadFile(fixture)))
	f.Add([]byte(closed))
	f.Add([]byte(closed + "\nrules: [{name: mine, groups: [{tools: '*', order: [-wait]}]}]\n"))
	f.Add([]byte("%YAML 1.2\n---\nname: !!str |\n  a\ntools:\n  - &a {name: 'a', count: 2}\n  - ? name\n    : " +
		"\"b\"\n    <<: [*a]\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := scenarios.Parse("fab.yaml", data)
		checkOutcome(t, s, err)
	})
}

func FuzzJSON(f *testing.F) {
	f.Add(must(os.ReadFile("testdata/format1.json")))
	f.Add(must(parse(f, closed).JSON()))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := scenarios.Parse("fab.json", data)
		checkOutcome(t, s, err)
	})
}

func FuzzSet(f *testing.F) {
	data := must(os.ReadFile("testdata/format1.json"))
	f.Add("tools.*.failures.mttr.mean=x0.5", "routes.logic.steps.e*.time.gamma={mean: 1, cv: 2}")
	f.Add("lots.2.finished.*=null", "routes.*.steps.*.tools=[etch, 1]")
	f.Add(" =0", "tools..count.=1")
	f.Add("tools.bench.baths.1=water", "arrivals.*.every.mean=3h")
	f.Fuzz(func(t *testing.T, first, second string) {
		s, err := scenarios.Parse("fab.json", data, first, second)
		checkOutcome(t, s, err)
	})
}

// FuzzNames writes any names in all four forms. The readers' targets seldom come upon an odd one.
func FuzzNames(f *testing.F) {
	for i, name := range awkwardNames {
		f.Add(name, awkwardNames[(i+1)%len(awkwardNames)])
	}
	f.Fuzz(func(t *testing.T, tool, step string) {
		s, err := scenarios.Parse("fab.yaml", fmt.Appendf(nil, `{tools: [{name: %+[1]q}], study: {policies: [%+[1]q]},
lots: [{id: %+[2]q, at_step: last, finished: {%+[2]q: -1},
  steps: [{name: %+[2]q, tool: %+[1]q, time: 1}, {name: last, tool: %+[1]q, time: 1}]}]}`, tool, step))
		if err == nil {
			roundTrip(t, s)
		}
	})
}

func FuzzCSV(f *testing.F) {
	files := must(load(f, fixture).CSV())
	names := []string{"settings.csv", "tools.csv", "steps.csv", "timelinks.csv", "lots.csv", "arrivals.csv"}
	for i, name := range names {
		f.Add(uint8(i), files[name])
	}
	f.Add(uint8(4),
		[]byte("title\nLot;Route;Release date;due (dd/mm/yy);weight\nL3;;14 Mar 2026 2:00 PM;03/04/27;1.234,5\n"))
	f.Fuzz(func(t *testing.T, table uint8, data []byte) {
		changed := maps.Clone(files)
		changed[names[int(table)%len(names)]] = data
		s, err := scenarios.Load(folderOf(t, changed))
		checkOutcome(t, s, err)
	})
}

// FuzzWorkbook changes one unpacked part, since a changed zip only fails its checksum.
func FuzzWorkbook(f *testing.F) {
	book := must(parse(f, closed).Workbook())
	parts := must(zip.NewReader(bytes.NewReader(book), int64(len(book)))).File
	for i, part := range parts {
		if strings.HasPrefix(part.Name, "xl/") && !strings.Contains(part.Name, "theme") {
			content := must(io.ReadAll(must(part.Open())))
			f.Add(uint8(i), content)
			if strings.Contains(part.Name, "sharedStrings") {
				f.Add(uint8(i), bytes.Replace(content, []byte(">fab<"), []byte(">\u03bb\u0436<"), 1))
			}
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, content []byte) {
		var changed bytes.Buffer
		archive := zip.NewWriter(&changed)
		for i, part := range parts {
			if i == int(which)%len(parts) {
				must(must(archive.CreateHeader(&zip.FileHeader{Name: part.Name})).Write(content))
			} else {
				must(0, archive.Copy(part))
			}
		}
		must(0, archive.Close())
		s, err := scenarios.Load(fileOf(t, "fab.xlsx", changed.Bytes()))
		checkOutcome(t, s, err)
	})
}

// FuzzExport reads a list of lots in any encoding, with a word on one column.
func FuzzExport(f *testing.F) {
	for _, path := range must(filepath.Glob(inputCases + "*.csv")) {
		f.Add(must(os.ReadFile(path)), "", "")
	}
	f.Add([]byte("LOT,OPER,STATUS,EQP,TRACK_IN,DUE_DT,DUE_TIME\nA,bake,RUN,oven,115/3/4 5:00,260305,1430\n"),
		"big5", "OPER=at_step")
	path := filepath.Join(f.TempDir(), "wip.csv")
	fab := must(os.ReadFile(inputCases + "fab.yaml"))
	f.Fuzz(func(t *testing.T, data []byte, encoding, column string) {
		must(0, os.WriteFile(path, data, 0o666))
		loader := scenarios.Loader{Text: fab, Encoding: encoding, Columns: strings.Fields(column)}
		s, err := loader.Load("fab.yaml", "lots="+path)
		checkOutcome(t, s, err)
	})
}
