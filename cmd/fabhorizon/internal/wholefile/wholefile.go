// Package wholefile writes files that appear whole or not at all, whenever the
// process dies and whoever else writes the same path.
package wholefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const draftPrefix = ".draft-"

// Write puts data at path, in place of any file there. A device, a pipe or a
// symbolic link is written through, not replaced.
func Write(path string, data []byte) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return explain(path, os.WriteFile(path, data, 0o666))
	}
	return publish(path, data, os.Rename)
}

// Create puts data at path unless a file is there, which gives [fs.ErrExist].
// Of several processes that create one path, one succeeds.
func Create(path string, data []byte) error {
	return publish(path, data, func(draft, path string) error {
		if err := os.Link(draft, path); err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// This file system has no hard links, so a narrow race remains.
		if _, err := os.Lstat(path); err == nil {
			return fs.ErrExist
		}
		return os.Rename(draft, path)
	})
}

func publish(path string, data []byte, move func(draft, path string) error) error {
	draft := filepath.Join(filepath.Dir(path), draftPrefix+rand.Text())
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return explain(path, err)
	}
	defer os.Remove(draft)
	if _, err = f.Write(data); err == nil {
		err = f.Sync()
	}
	if closing := f.Close(); err == nil {
		err = closing
	}
	if err == nil {
		err = move(draft, path)
	}
	return explain(path, err)
}

// explain names the file that the caller asked for, not the draft.
func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// Tidy removes the drafts that killed processes left in dir. It spares recent
// ones, which a live process may still be writing.
func Tidy(dir string) {
	entries, _ := os.ReadDir(dir) // a draft that stays does no harm
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), draftPrefix) {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > time.Hour {
			os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
