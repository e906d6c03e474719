package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/fabhorizon/fabhorizon/policies"
)

var pin = flag.String("pin", "", "write the golden files of a release with this name")

// TestReleasesKeepWorking holds the command to every release: whatever a golden file lists must still be there.
func TestReleasesKeepWorking(t *testing.T) {
	root := filepath.Join("testdata", "released")
	for name, today := range map[string][]string{
		"flags.txt": allFlags(), "policies.txt": allPolicyParameters(), "fields.txt": allJSONFields(t),
	} {
		if *pin != "" {
			must(t, os.MkdirAll(filepath.Join(root, *pin), 0o777))
			must(t, os.WriteFile(filepath.Join(root, *pin, name), []byte(strings.Join(today, "\n")+"\n"), 0o666))
		}
		goldens, err := filepath.Glob(filepath.Join(root, "*", name))
		if err != nil || len(goldens) == 0 {
			t.Fatalf("no release has a %s: %v", name, err)
		}
		for _, golden := range goldens {
			data, err := os.ReadFile(golden)
			must(t, err)
			for line := range strings.Lines(string(data)) {
				if line = strings.TrimSpace(line); !slices.Contains(today, line) {
					t.Errorf("%s promises %q, which is gone", golden, line)
				}
			}
		}
	}
}

// allFlags lists each command, each flag with its shorthand, and each word that a flag with a choice takes.
func allFlags() (lines []string) {
	for _, cmd := range newRoot().Commands() {
		lines = append(lines, cmd.Name())
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			name := cmd.Name() + " --" + f.Name
			if f.NoOptDefVal == "" {
				lines = append(lines, name+" VALUE")
			} else {
				lines = append(lines, name)
			}
			if f.Shorthand != "" {
				lines = append(lines, name+" is -"+f.Shorthand)
			}
			if words, isChoice := f.Value.(choice); isChoice {
				lines = append(lines, name+" defaults to "+f.DefValue)
				for _, word := range words.allowed {
					lines = append(lines, name+" "+word)
				}
			}
		})
	}
	slices.Sort(lines)
	return lines
}

func allPolicyParameters() (lines []string) {
	for _, info := range policies.Catalog() {
		lines = append(lines, info.Name)
		for _, p := range info.Params {
			lines = append(lines, info.Name+":"+p.Name)
		}
	}
	return lines
}

// allJSONFields runs each command that prints JSON, and lists the path and type of every value.
func allJSONFields(t *testing.T) []string {
	line, folder := filepath.Join("testdata", "line.yaml"), t.TempDir()
	study := filepath.Join(folder, "study")
	fields := map[string]bool{}
	for _, args := range [][]string{
		{"compare", line, "--policy", "fifo", "--policy", "gate", "--out", study},
		{"compare", line, "--policy", "fifo", "--policy", "gate", "--precision", "50%", "--set", "study.drain=true"},
		{"report", study},
		{"resume", study},
		{"sweep", line, "--policy", "fifo", "--policy", "gate", "--vary", "tools.bake.count=2,3"},
		{"tune", line, "--policy", "gate", "--vary", "load=0.5,2", "--search-replications", "2"},
		{"run", line, "--policy", "fifo"},
		{"run", "manzini-10", "--policy", "fifo"},
		{"solve", "maleck-5", "--effort", "20"},
		{"solve", "castro-p01-r1", "--effort", "20"},
		{"validate", line},
	} {
		var document any
		must(t, json.Unmarshal([]byte(output(t, append(args, "--format", "json")...)), &document))
		collectFields(args[0]+" ", document, fields)
	}
	return slices.Sorted(maps.Keys(fields))
}

func collectFields(path string, value any, fields map[string]bool) {
	switch v := value.(type) {
	case map[string]any:
		for key, member := range v {
			collectFields(path+"."+key, member, fields)
		}
	case []any:
		fields[path+" list"] = true
		for _, element := range v {
			collectFields(path+"[]", element, fields)
		}
	case nil:
	default:
		fields[fmt.Sprintf("%s %T", path, v)] = true
	}
}
