package wholefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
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
	const old = 2 * time.Hour
	for name, age := range map[string]time.Duration{draftPrefix + "new": 0, draftPrefix + "old": old, "result": old} {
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

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Symlink(file, link)); err != nil {
		t.Skip("needs symbolic links:", err)
	}
	before, _ := os.Stat(file)
	if err := Write(link, []byte("new")); err != nil {
		t.Fatal(err)
	}
	after, _ := os.Stat(file)
	text, _ := os.ReadFile(file)
	if _, err := os.Readlink(link); err != nil || string(text) != "new" || after.Mode() != before.Mode() {
		t.Errorf("the link gives %v, and the file has %q with mode %v", err, text, after.Mode())
	}
	if os.SameFile(before, after) {
		t.Error("the file was written in place, where an interrupt would cut it short")
	}
}

func TestAFileInUseIsTriedAgain(t *testing.T) {
	const sharingViolation = syscall.Errno(32)
	defer func(codes []syscall.Errno) { busyCodes = codes }(busyCodes)
	busyCodes = []syscall.Errno{sharingViolation}
	for _, c := range []struct {
		code            syscall.Errno
		failures, tries int
		succeeds        bool
	}{{sharingViolation, 3, 4, true}, {syscall.ENOENT, 3, 1, false}, {sharingViolation, 1000, 33, false}} {
		synctest.Test(t, func(t *testing.T) {
			tries := 0
			err := whenFree(func() error {
				tries++
				if tries > c.failures {
					return nil
				}
				return &os.LinkError{Op: "rename", Err: c.code}
			})
			if tries != c.tries || (err == nil) != c.succeeds {
				t.Errorf("%+v: %d tries, error %v", c, tries, err)
			}
		})
	}
}

func TestAbandonLeavesTheOldFileAlone(t *testing.T) {
	defer func() { drafts.abandoned = false }()
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	if err := Write(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	midway := publish(path, bytesOf([]byte("new")), func(draft, path string) error {
		Abandon()
		return rename(draft, path)
	})
	later := Write(path, []byte("newer"))
	text, _ := os.ReadFile(path)
	if left, _ := os.ReadDir(dir); midway == nil || later == nil || string(text) != "old" || len(left) != 1 {
		t.Errorf("errors %v and %v, content %q, files %v", midway, later, text, left)
	}
}
