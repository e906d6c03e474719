package scenarios_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
)

func page(name string) string {
	return strings.ReplaceAll(string(must(os.ReadFile(filepath.Join("..", "docs", name)))), "\r\n", "\n")
}

// pageFiles saves the titled code blocks of a page in a folder.
func pageFiles(t *testing.T, name string) string {
	files := map[string]string{}
	for _, block := range regexp.MustCompile("(?s)```\\w+ title=\"(.+?)\"\n(.*?)```").FindAllStringSubmatch(page(name),
		-1) {
		files[block[1]] = block[2]
	}
	return folderOf(t, files)
}

// firstCells lists the code that starts the rows of the first table under a heading.
func firstCells(t *testing.T, name, heading string) []string {
	_, text, _ := strings.Cut(page(name), heading+"\n")
	_, text, _ = strings.Cut(text, "---|\n")
	text, _, _ = strings.Cut(text, "\n\n")
	var cells []string
	for _, row := range regexp.MustCompile("(?m)^\\| `(.+?)`").FindAllStringSubmatch(text, -1) {
		cells = append(cells, row[1])
	}
	if len(cells) == 0 {
		t.Fatalf("%s has no table under %q", name, heading)
	}
	return cells
}

func TestReferenceNamesEveryKeyAndExample(t *testing.T) {
	text := page("scenarios.md") + page("state-keys.md")
	eachKey(func(section *format.Section, key *format.Key) {
		if !regexp.MustCompile("(`|\\{|, )" + regexp.QuoteMeta(key.Name) + "[`:,}]").MatchString(text) {
			t.Errorf("the reference lacks %s on a %s", key.Name, section.Name)
		}
	})
	for _, example := range scenarios.Examples() {
		if !strings.Contains(text, "`"+example.Name+"`") {
			t.Errorf("the reference lacks the example %s", example.Name)
		}
	}
}

func TestReferenceExamplesWork(t *testing.T) {
	folder := pageFiles(t, "scenarios.md")
	for _, name := range []string{"area.yaml", "lens.yaml"} {
		if warnings := load(t, filepath.Join(folder, name)).Warnings; len(warnings) > 0 {
			t.Errorf("%s: %q", name, warnings)
		}
	}
	area := filepath.Join(folder, "area.yaml")
	unchanged := string(must(load(t, area).JSON()))
	sets := firstCells(t, "scenarios.md", "## Changing values with --set")
	for _, form := range firstCells(t, "scenarios.md", "### Distributions") {
		sets = append(sets, "transport="+form)
	}
	for _, set := range sets {
		if string(must(load(t, area, set).JSON())) == unchanged {
			t.Errorf("%s changes nothing", set)
		}
	}
}

func TestExportExampleMeansWhatThePageSays(t *testing.T) {
	s := load(t, filepath.Join(pageFiles(t, "exports.md"), "fab.yaml"))
	if lot := s.Lots[0]; lot.Finished[0] != -40*minute || !strings.Contains(strings.Join(s.Warnings, "\n"), "RANK") {
		t.Errorf("got %+v, with warnings %q", lot, s.Warnings)
	}
}
