// Package scenariotest helps to test policies and solvers: it makes seeded
// random scenarios, and finds the outside data and programs that a test needs.
package scenariotest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Shared returns the path of a file in the reference material, a folder named
// shared beside the repository. Without it the test is skipped, even when
// CI=true, since nothing can install other people's data.
func Shared(t testing.TB, path string) string {
	t.Helper()
	root, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for !exists(filepath.Join(root, "go.mod")) && root != filepath.Dir(root) {
		root = filepath.Dir(root)
	}
	full := filepath.Join(filepath.Dir(root), "shared", filepath.FromSlash(path))
	if !exists(full) {
		t.Skipf("needs the reference file %s", full)
	}
	return full
}

// Program returns the path of the first of the named programs that is on
// PATH. Without any the test is skipped, or fails when CI=true.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("needs %s on PATH", strings.Join(names, " or "))
	}
	t.Skipf("needs %s on PATH", strings.Join(names, " or "))
	return ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
