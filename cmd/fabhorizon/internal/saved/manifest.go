package saved

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/plan"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wholefile"
)

// format is the version of the folder's layout. Every later build must read format 1.
const format = 1

// manifest is one revision of a study's plan. A revision is never rewritten, so
// two processes cannot undo each other's extensions.
type manifest struct {
	Format    int    `json:"format"`
	Simulator string `json:"simulator"`
	Program   string `json:"program"`
	plan.Plan
	Hashes []string `json:"scenarios"` // one for each point

	revision int
}

func manifestPath(dir string, revision int) string {
	if revision == 1 {
		return filepath.Join(dir, "study.json")
	}
	return filepath.Join(dir, fmt.Sprintf("study.%d.json", revision))
}

// latest returns the newest revision that is intact, if any, and the number of revisions.
func latest(dir string) (*manifest, int, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, 0, refusef("%s is a file, but a study is kept in a folder", dir)
	}
	revisions := 0
	for {
		if _, err := os.Lstat(manifestPath(dir, revisions+1)); err != nil {
			break
		}
		revisions++
	}
	for revision := revisions; revision > 0; revision-- {
		data, err := readFile(manifestPath(dir, revision))
		if err != nil {
			return nil, 0, err
		}
		m := manifest{revision: revision}
		err = json.Unmarshal(data, &m)
		if m.Format > format {
			return nil, 0, refusef("%s has format %d, and this fabhorizon reads up to %d; install a newer one", dir,
				m.Format, format)
		}
		if err == nil && m.intact() {
			return &m, revisions, nil
		}
	}
	return nil, revisions, nil
}

func (m *manifest) intact() bool {
	notHash := func(h string) bool { return len(h) != hashLength || strings.Trim(h, "0123456789abcdef") != "" }
	return m.Format > 0 && m.Check() == nil && len(m.Hashes) == len(m.Points()) &&
		!slices.ContainsFunc(m.Hashes, notHash)
}

func (m *manifest) create(path string) error {
	data, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	return wholefile.Create(path, append(data, '\n'))
}

// admit refuses a request that is not this study or more of it. texts holds the request's scenarios.
func (m *manifest) admit(dir string, asked *manifest, texts map[string][]byte) error {
	if err := sameSimulator(dir, m.Simulator, asked.Simulator); err != nil {
		return err
	}
	refuse := func(difference string) error {
		return refusef("%s holds a different study: %s\nUndo the change, or choose another --out folder.", dir,
			difference)
	}
	if was, now := m.varies(), asked.varies(); was != now {
		return refuse(fmt.Sprintf("it varies %s, not %s", was, now))
	}
	for i, axis := range m.Axes {
		for _, value := range axis.Values {
			if !slices.Contains(asked.Axes[i].Values, value) {
				return refuse(
					fmt.Sprintf("it has %s=%s, and a sweep can gain values but not lose them", axis.Path, value))
			}
		}
	}
	points := asked.Points()
	for i, values := range m.Points() {
		hash := asked.Hashes[slices.IndexFunc(points, func(v []string) bool { return slices.Equal(v, values) })]
		if hash == m.Hashes[i] {
			continue
		}
		stored, err := readScenario(dir, m.Hashes[i])
		if err != nil {
			return refuse("the scenario has changed, and the stored one is damaged")
		}
		return refuse("the scenario has changed\n" + describeChanges(stored, texts[hash]))
	}
	return nil
}

func (m *manifest) varies() string {
	var paths []string
	for _, axis := range m.Axes {
		paths = append(paths, axis.Path)
	}
	return cmp.Or(strings.Join(paths, " and "), "nothing")
}

// merge is all that either asks for. The newer request orders the policies.
func (m *manifest) merge(asked *manifest) *manifest {
	merged := *asked
	merged.Replications = max(m.Replications, asked.Replications)
	merged.Precision = cmp.Or(asked.Precision, m.Precision)
	merged.Policies = slices.Clone(asked.Policies)
	for _, name := range m.Policies {
		if !slices.Contains(merged.Policies, name) {
			merged.Policies = append(merged.Policies, name)
		}
	}
	return &merged
}

// covers reports whether another revision would say nothing new.
func (m *manifest) covers(other *manifest) bool {
	return m.Replications == other.Replications && slices.Equal(m.Policies, other.Policies) &&
		reflect.DeepEqual(m.Precision, other.Precision) && reflect.DeepEqual(m.Axes, other.Axes)
}
