package scenarios

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

//go:embed examples/*.yaml
var exampleFiles embed.FS

// exampleNames lists the built-ins, the ones to try first at the top.
var exampleNames = []string{
	"diffusion-area", "diffusion-shift", "timelink-area", "clean-deposit-area",
	"castro-p01-r1", "castro-p07-r1", "castro-p13-r1", "castro-p13-r2", "zeballos-p02-r2",
	"maleck-5", "maleck-15", "maleck-30",
	"manzini-10", "manzini-17", "manzini-24",
	"dry-strip-8", "dry-strip-36",
}

// Example is a built-in scenario. [Load] takes its name.
type Example struct {
	Name    string
	Summary string // one line
	YAML    string // with comments
}

// Examples lists the built-in scenarios.
func Examples() []Example {
	examples := make([]Example, len(exampleNames))
	for i, name := range exampleNames {
		text, err := fs.ReadFile(exampleFiles, "examples/"+name+".yaml")
		if err != nil {
			panic(err) // the files are part of the program
		}
		comment, _, _ := strings.Cut(string(text), "\n")
		examples[i] = Example{Name: name, Summary: strings.TrimSpace(strings.TrimPrefix(comment, "#")),
			YAML: string(text)}
	}
	return examples
}

// FindExample returns the built-in scenario of that name. Its error is an
// [*InputError] that suggests a name.
func FindExample(name string) (Example, error) {
	i := slices.Index(exampleNames, name)
	if i < 0 {
		return Example{}, inputError(
			fmt.Errorf("there is no example called %s; %s", document.Quote(name), spelling.Hint(name, exampleNames)))
	}
	return Examples()[i], nil
}

func isExample(name string) bool { return slices.Contains(exampleNames, name) }

// readExample reads a source that is no file.
func (in input) readExample(source string) (*document.Document, error) {
	if example, err := FindExample(source); err == nil {
		return in.readText(source, []byte(example.YAML))
	}
	mend := "`fabhorizon examples` lists the built-ins"
	folder, name := filepath.Split(source)
	var candidates []string
	if folder == "" {
		candidates = slices.Clone(exampleNames)
	}
	files, _ := os.ReadDir(filepath.Dir(source)) // without them the hint is only poorer
	for _, file := range files {
		candidates = append(candidates, file.Name())
	}
	if meant := spelling.Closest(name, candidates); meant != "" {
		mend = fmt.Sprintf("did you mean %q?", folder+meant)
	}
	return nil, document.Errorf(document.Position{File: source},
		"there is no such file, folder or built-in example; %s", mend)
}
