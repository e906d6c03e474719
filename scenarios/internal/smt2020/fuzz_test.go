package smt2020

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/textfile"
)

// FuzzRead replaces one file of a sound model. The reader must give a tree, or problems that name a file.
func FuzzRead(f *testing.F) {
	paths, _ := filepath.Glob("../../testdata/minifab/*.[td]*")
	if len(paths) == 0 {
		f.Fatal("the test model is missing")
	}
	model := map[string][]byte{}
	for i, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		model[filepath.Base(path)] = data
		f.Add(uint8(i), data)
		f.Add(uint8(i), data[:len(data)*2/3])
		f.Add(uint8(i+1), data)
	}
	names := slices.Sorted(maps.Keys(model))
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		doc, err := read("model", names, &textfile.Decoder{}, func(name string) ([]byte, error) {
			if name == names[int(which)%len(names)] {
				return data, nil
			}
			return model[name], nil
		})
		if err == nil {
			if doc.Root.Get("tools") == nil {
				t.Fatal("a tree without tools")
			}
			return
		}
		problems, positioned := errors.AsType[document.Problems](err)
		if !positioned || slices.ContainsFunc(problems, func(p document.Problem) bool { return p.At.File == "" }) {
			t.Fatalf("an error without a place: %v", err)
		}
	})
}
