package scenarios_test

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	minute  = scenarios.Minute
	hour    = scenarios.Hour
	fixture = "testdata/format1.yaml"
)

func load(t testing.TB, source string, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(source, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func parse(t testing.TB, text string, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("fab.yaml", []byte(text), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// problems are the lines of an error, which must be an InputError.
func problems(t testing.TB, err error) []string {
	t.Helper()
	input, ok := errors.AsType[*scenarios.InputError](err)
	if !ok {
		t.Fatalf("got %v, want an InputError", err)
	}
	return input.Problems
}

// wantOne checks that there is one message, and that it has each of the parts.
func wantOne(t testing.TB, messages []string, parts ...string) {
	t.Helper()
	if len(messages) != 1 {
		t.Fatalf("got %d messages, want one with %q:\n%s", len(messages), parts, strings.Join(messages, "\n"))
	}
	for _, part := range parts {
		if !strings.Contains(messages[0], part) {
			t.Errorf("the message lacks %q:\n%s", part, messages[0])
		}
	}
}

// wantSame compares two scenarios, less their warnings and the places where their rules were written.
func wantSame(t testing.TB, got, want *scenarios.Scenario) {
	t.Helper()
	a, b := *got, *want
	a.Warnings, b.Warnings = nil, nil
	if string(a.RulesYAML(a.Rules...)) == string(b.RulesYAML(b.Rules...)) {
		a.Rules = b.Rules
	}
	if reflect.DeepEqual(a, b) {
		return
	}
	gotLines, wantLines := strings.Split(string(must(a.JSON())), "\n"), strings.Split(string(must(b.JSON())), "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("the scenarios differ:\n got %s\nwant %s", gotLines[i], wantLines[i])
		}
	}
	t.Fatalf("the scenarios differ:\n got %+v\nwant %+v", a, b)
}

// folderOf writes files to a new folder.
func folderOf[Content string | []byte](t testing.TB, files map[string]Content) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func fileOf[Content string | []byte](t testing.TB, name string, content Content) string {
	t.Helper()
	return filepath.Join(folderOf(t, map[string]Content{name: content}), name)
}
