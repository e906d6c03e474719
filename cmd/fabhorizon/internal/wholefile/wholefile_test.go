package wholefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestCreateKeepsWhatWriteReplaces(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	expect := func(err, wantErr error, want string) {
		t.Helper()
		got, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(dir)
		if !errors.Is(err, wantErr) || string(got) != want || len(entries) != 1 {
			t.Errorf("error %v, content %q, files %v; want %v and %q alone", err, got, entries, wantErr, want)
		}
	}
	expect(Create(path, []byte("first")), nil, "first")
	expect(Create(path, []byte("second")), fs.ErrExist, "first")
	expect(Write(path, []byte("third")), nil, "third")
}

func TestTidyRemovesOnlyOldDrafts(t *testing.T) {
	dir := t.TempDir()
	for name, age := range map[string]time.Duration{draftPrefix + "new": 0, draftPrefix + "old": 2 * time.Hour, "result": 2 * time.Hour} {
		path, then := filepath.Join(dir, name), time.Now().Add(-age)
		if err := errors.Join(os.WriteFile(path, nil, 0o666), os.Chtimes(path, then, then)); err != nil {
			t.Fatal(err)
		}
	}
	Tidy(dir)
	if left, _ := os.ReadDir(dir); len(left) != 2 || left[0].Name() != draftPrefix+"new" || left[1].Name() != "result" {
		t.Errorf("left %v", left)
	}
}
