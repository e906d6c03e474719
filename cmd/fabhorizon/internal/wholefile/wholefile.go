// Package wholefile writes files that appear whole or not at all, whenever the
// process dies and whoever else writes the same path.
package wholefile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Write puts data at path, in place of any file there, whose permissions it
// keeps. A symbolic link stays, and the file that it leads to is replaced. A
// device or a pipe is written through.
func Write(path string, data []byte) error { return Stream(path, bytesOf(data)) }

func bytesOf(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// Stream is [Write] for what a function renders, which need not fit in memory.
func Stream(path string, render func(io.Writer) error) error {
	target, replaceable := behindLinks(path)
	if !replaceable {
		return explain(path, writeThrough(path, render))
	}
	return explain(path, publish(target, render, func(draft, target string) error {
		if old, err := os.Stat(target); err == nil {
			_ = os.Chmod(draft, old.Mode().Perm()) // not every file system has permissions
		}
		return rename(draft, target)
	}))
}

func writeThrough(path string, render func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	return cmp.Or(render(file), file.Close())
}

// behindLinks finds the name that a new file must take to be seen at path.
func behindLinks(path string) (target string, replaceable bool) {
	if info, err := os.Lstat(path); err != nil || info.Mode().IsRegular() {
		return path, true
	}
	// /dev/stdout may lead to a file, which the shell holds open.
	if strings.HasPrefix(path, "/dev/") || strings.HasPrefix(path, "/proc/") {
		return path, false
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return path, false
	}
	info, err := os.Stat(target)
	return target, err == nil && info.Mode().IsRegular()
}

// Create puts data at path unless a file is there, which gives [fs.ErrExist].
// Of several processes that create one path, one succeeds.
func Create(path string, data []byte) error {
	return explain(path, publish(path, bytesOf(data), func(draft, path string) error {
		if err := os.Link(draft, path); err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// This file system has no hard links, so a narrow race remains.
		if _, err := os.Lstat(path); err == nil {
			return fs.ErrExist
		}
		return rename(draft, path)
	}))
}

func publish(path string, render func(io.Writer) error, move func(draft, path string) error) error {
	draft, err := drafts.start(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer drafts.discard(draft)
	if err := render(draft); err != nil {
		return err
	}
	if err := draft.Sync(); err != nil {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	return move(draft.Name(), path)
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
