package guard

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// maxLinks ends a chain of symbolic links that is a loop. It is the limit of Linux.
const maxLinks = 40

// samePlace reports whether two paths lead to one file or folder, or would once it is made.
func samePlace(a, b string) bool {
	a, b = resolve(a), resolve(b)
	if info, err := os.Stat(a); err == nil {
		return sameFile(info, b)
	}
	if filepath.Dir(a) == a {
		return a == b
	}
	return sameName(filepath.Base(a), filepath.Base(b)) && samePlace(filepath.Dir(a), filepath.Dir(b))
}

func sameFile(info fs.FileInfo, path string) bool {
	other, err := os.Stat(path)
	return err == nil && os.SameFile(info, other)
}

// sameName ignores case on the systems whose disks usually do.
func sameName(a, b string) bool {
	return a == b || (runtime.GOOS == "windows" || runtime.GOOS == "darwin") && strings.EqualFold(a, b)
}

// below gives a path's name from a folder, with slashes, if it is the folder or lies in it.
func below(folder, path string) (name string, inside bool) {
	for path = resolve(path); !samePlace(folder, path); path = filepath.Dir(path) {
		if filepath.Dir(path) == path {
			return "", false
		}
		name = filepath.Join(filepath.Base(path), name)
	}
	return filepath.ToSlash(name), true
}

// resolve gives a path from the root and free of links, even if its end does not exist yet.
func resolve(path string) string {
	links := 0
	var follow func(path string) string
	follow = func(path string) string {
		if existing, err := filepath.EvalSymlinks(path); err == nil {
			return existing
		}
		folder, name := filepath.Split(strings.TrimRightFunc(path, isSeparator))
		if folder == "" || name == "" {
			return path
		}
		folder = follow(folder)
		path = filepath.Join(folder, name)
		target, err := os.Readlink(path)
		if err != nil || links == maxLinks {
			return path
		}
		links++
		return follow(from(folder, target))
	}
	here, _ := os.Getwd() // without it, relative paths are compared as they are
	return follow(from(here, path))
}

func isSeparator(r rune) bool { return r == '/' || r == filepath.Separator }

// from joins a relative path to a folder. Except on Windows, ".." after a link
// means the parent of its target, so the result is not cleaned.
func from(folder, path string) string {
	switch {
	case filepath.IsAbs(path) || folder == "":
		return path
	case runtime.GOOS == "windows" && (filepath.VolumeName(path) != "" || strings.IndexAny(path, `\/`) == 0):
		if full, err := filepath.Abs(path); err == nil {
			return full
		}
	}
	return folder + string(filepath.Separator) + path
}
