package wholefile

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

const draftPrefix = ".draft-"

var errAbandoned = errors.New("the program is ending")

// draftSet has the files that are being written and have no name yet.
type draftSet struct {
	mu        sync.Mutex
	files     map[*os.File]bool
	abandoned bool
}

var drafts = &draftSet{files: map[*os.File]bool{}}

func (d *draftSet) start(dir string) (*os.File, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.abandoned {
		return nil, errAbandoned
	}
	file, err := os.OpenFile(filepath.Join(dir, draftPrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		d.files[file] = true
	}
	return file, err
}

func (d *draftSet) discard(file *os.File) {
	file.Close() // Windows removes no open file
	os.Remove(file.Name())
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.files, file)
}

// Abandon removes the drafts of this process and refuses new ones, so that it
// can end at once. Each path keeps either its old file or its new one.
func Abandon() {
	drafts.mu.Lock()
	defer drafts.mu.Unlock()
	drafts.abandoned = true
	for file := range drafts.files {
		file.Close()
		os.Remove(file.Name())
	}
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
