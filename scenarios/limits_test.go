package scenarios_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func repeated(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i, i+1)
	}
	return text.String()
}

// zipOf stores one part, which may claim a size that it does not have.
func zipOf(content string, claimed uint64) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	if claimed > 0 {
		must(archive.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", UncompressedSize64: claimed}))
	} else {
		must(must(archive.Create("xl/worksheets/sheet1.xml")).Write([]byte(content)))
	}
	must(0, archive.Close())
	return data.String()
}

func TestLimitsAreRefusedInLittleMemory(t *testing.T) {
	const tool = "tools: [{name: a}]\n"
	for _, c := range []struct{ name, content, want string }{
		{"brackets.yaml", strings.Repeat("[", 50_000), "deeper than the limit of 32"},
		{"dashes.yaml", strings.Repeat("- ", 50_000), "deeper than the limit of 32"},
		{"anchors.yaml", "a: " + strings.Repeat("&a ", 20_000) + "b", "deeper than the limit of 32"},
		{"brackets.json", strings.Repeat("[", 1_000_000), "deeper than the limit of 32"},
		{
			"laughs.yaml", "a0: &a0 [x]\n" + repeated(25, "a%[2]d: &a%[2]d [*a%[1]d, *a%[1]d, *a%[1]d]\n"),
			"aliases expand to more than the limit",
		},
		{"chain.yaml", "a0: &a0 [x]\n" + repeated(40, "a%[2]d: &a%[2]d [*a%[1]d]\n"), "deeper than the limit of 32"},
		{"loop.yaml", "a: &a [*a]", "has no anchor"},
		{"keys.yaml", repeated(20_000, "k%d: %d\n"), "limit of 1000 keys"},
		{"key.yaml", strings.Repeat("k", 5000) + ": [1]", "limit of 4096 bytes"},
		{"nulls.yaml", strings.Repeat("- a:\n", 2000), "limit of 1000 empty values"},
		{"bare-keys.yaml", "{" + strings.Repeat("a,", 2000) + "}", "limit of 1000 empty values"},
		{"documents.yaml", strings.Repeat("---\n", 2000), "--- lines"},
		{"values.yaml", "[" + strings.Repeat("1,", 1_100_000), "punctuation marks"},
		{"values.json", "[" + strings.Repeat("1,", 2_100_000), "limit of 2000000 values"},
		{"name.yaml", "tools: [{name: " + strings.Repeat("x", 1000) + "}]", "limit of 200 characters"},
		{"tools.yaml", "tools: [{name: a, count: 60000}, {name: b, count: 60000}]", "120000 tools in all"},
		{
			"baths.yaml", "tools: [{name: a, kind: wet_bench, transfers: [1], baths: [" +
				strings.Repeat("water,", 101) + "]}]", "more than the limit of 100",
		},
		{
			"count.yaml", tool + "routes: [{name: r, steps: [{name: s, tool: a, time: 1}]}]\narrivals: [{route: r, " +
				"every: 9d, count: 1e6}]", "limit of 1000 years",
		},
		{"unpacked.xlsx", zipOf("", 1<<40), "unpacks to more than the limit of 64 MiB"},
		{
			"sparse.xlsx", zipOf("<worksheet>"+repeated(300, `<row r="%[2]d"><c r="XFD%[2]d"/></row>`), 0),
			"limit of 4000000 cells",
		},
		{"cut.xlsx", zipOf("<worksheet><row>", 0), "damaged"},
		{"binary.yaml", "\x01\x00\x00\x02\x03", "not a text file"},
		{"empty.yaml", "", "not a scenario"},
		{"two.yaml", tool + "---\n" + tool, "a second YAML document"},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := fileOf(t, c.name, c.content)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := scenarios.Load(path)
			runtime.ReadMemStats(&after)
			wantOne(t, problems(t, err), c.want)
			if used := after.TotalAlloc - before.TotalAlloc; used > 100<<20 {
				t.Errorf("allocated %d MiB", used>>20)
			}
		})
	}
}

func TestFileSizeLimit(t *testing.T) {
	path := fileOf(t, "big.json", "")
	must(0, os.Truncate(path, 64<<20+1))
	_, err := scenarios.Load(path)
	wantOne(t, problems(t, err), "larger than the limit of 64 MiB")
}

func TestTableLimits(t *testing.T) {
	for table, want := range map[string]string{
		"id,route\n" + strings.Repeat(",", 4_000_001): "limit of 4000000 cells",
		"id,route\n" + strings.Repeat("x,", 1001):     "limit of 1000 columns",
	} {
		_, err := loadWIP(t, table)
		wantOne(t, problems(t, err), want)
	}
}

func TestOnlyTheFirstMistakesAreListed(t *testing.T) {
	_, err := scenarios.Parse("fab.yaml", []byte("tools:\n"+repeated(500, "  - {name: t%d, count: -%d}\n")))
	if got := problems(t, err); len(got) != 101 || !strings.Contains(got[100], "only the first 100") {
		t.Errorf("got %d lines, ending in %q", len(got), got[len(got)-1])
	}
}
