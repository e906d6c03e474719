// Package guard keeps a command from writing over a file that it reads, and
// from writing two things to one place.
//
// A command claims its outputs before it does anything else, and each input
// before it opens it. The second of two claims that overlap is refused, so the
// refusal comes before any work. Claims are compared by the files that they
// lead to, not by how their paths are spelt.
package guard

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Claim is a file, or some of the files in a folder.
type Claim struct {
	Flag string // that names it, such as "--html"; empty for an input that no flag names
	Path string
	// Members makes the claim a folder's. It has patterns for [path.Match], in
	// lower case, of the files below Path that are meant.
	Members []string
}

func (c Claim) String() string { return strings.TrimSpace(c.Flag + " " + c.Path) }

// Ledger holds one command's claims. The zero value has none.
type Ledger struct{ inputs, outputs []Claim }

// Read claims an input.
func (l *Ledger) Read(input Claim) error {
	if slices.ContainsFunc(l.inputs, func(c Claim) bool { return c.Path == input.Path }) {
		return nil
	}
	for _, output := range l.outputs {
		if overlap(output, input) {
			return overwrites(output, input)
		}
	}
	l.inputs = append(l.inputs, input)
	return nil
}

// Write claims an output. Claims of one flag may overlap, as a folder and its files do.
func (l *Ledger) Write(output Claim) error {
	for _, input := range l.inputs {
		if overlap(output, input) {
			return overwrites(output, input)
		}
	}
	for _, other := range l.outputs {
		if other.Flag != output.Flag && overlap(output, other) {
			return fmt.Errorf("%s and %s would write to the same place; give each a name of its own", other, output)
		}
	}
	l.outputs = append(l.outputs, output)
	return nil
}

func overwrites(output, input Claim) error {
	what, mend := input.Path, "file"
	if input.Members != nil {
		what = "the files of " + input.Path
	}
	if output.Members != nil {
		mend = "folder"
	}
	return fmt.Errorf("%s would write over %s, which this command reads; name another %s", output, what, mend)
}

func overlap(a, b Claim) bool {
	switch {
	case a.Members == nil:
		return b.covers(a.Path)
	case b.Members == nil:
		return a.covers(b.Path)
	case samePlace(a.Path, b.Path) &&
		(slices.ContainsFunc(a.Members, b.names) || slices.ContainsFunc(b.Members, a.names)):
		return true
	}
	return a.linksInto(b) || b.linksInto(a)
}

// covers reports whether writing to file would harm what is claimed.
func (c Claim) covers(file string) bool {
	info, err := os.Stat(file)
	switch {
	case err == nil && !info.Mode().IsRegular():
		return false // a device or a pipe keeps nothing
	case c.Members == nil:
		return samePlace(c.Path, file)
	case c.holds(file):
		return true
	}
	if _, needed := below(file, c.Path); needed {
		return true // one path cannot be both a file and a folder
	}
	return err == nil && slices.ContainsFunc(c.present(), func(member string) bool { return sameFile(info, member) })
}

// holds reports whether a file is in the folder under a member's name.
func (c Claim) holds(file string) bool {
	name, inside := below(c.Path, file)
	return inside && c.names(name)
}

func (c Claim) names(name string) bool {
	return slices.ContainsFunc(c.Members, func(pattern string) bool {
		matches, _ := path.Match(pattern, strings.ToLower(name)) // the patterns are the program's own
		return matches
	})
}

// linksInto reports whether one of a folder's files is also another folder's.
// A study's results are passed over, as there may be millions; the other
// folder's files are held to them.
func (c Claim) linksInto(other Claim) bool {
	c.Members = slices.DeleteFunc(slices.Clone(c.Members), func(pattern string) bool {
		return strings.Contains(pattern, "/")
	})
	return slices.ContainsFunc(c.present(), other.covers)
}

// present lists the members that exist.
func (c Claim) present() []string {
	var files []string
	for _, pattern := range c.Members {
		names, _ := fs.Glob(os.DirFS(c.Path), pattern) // a folder not made yet holds nothing
		for _, name := range names {
			// Not filepath.Join, which would drop a link that ".." follows.
			files = append(files, c.Path+string(filepath.Separator)+filepath.FromSlash(name))
		}
	}
	return files
}
