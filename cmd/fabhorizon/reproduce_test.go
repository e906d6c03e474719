package main

import (
	"encoding/json"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies"
)

func TestRunReproducesAReplication(t *testing.T) {
	var compared struct {
		Policies []struct {
			Metrics map[string]struct{ Values []float64 }
		}
	}
	must(t, json.Unmarshal([]byte(output(t, lineStudy(t, "--seed", "3")...)), &compared))
	for _, k := range []int{1, 6} {
		var run struct{ Metrics map[string]float64 }
		must(t, json.Unmarshal(
			[]byte(output(t, "run", filepath.Join("testdata", "line.yaml"), "--policy", "gate:load=0.8",
				"--seed", "3", "--replication", strconv.Itoa(k), "--format", "json")), &run))
		if len(run.Metrics) == 0 {
			t.Fatal("the run has no metrics")
		}
		for name, value := range run.Metrics {
			if want := compared.Policies[1].Metrics[name].Values[k-1]; value != want {
				t.Errorf("%s of replication %d is %v in run and %v in compare", name, k, value, want)
			}
		}
	}
}

func TestThePagesCommandReproducesIt(t *testing.T) {
	recorded := regexp.MustCompile(`>fabhorizon ((?:compare|sweep|run|tune) [^<]*)<`)
	common := []string{filepath.Join("testdata", "line.yaml"), "--policy", "gate:load=0.8,cap=9",
		"--set", "tools.*.failures.mttr={gamma: {mean: 20, cv: 1}}", "--seed", "7", "--horizon", "1d", "--format",
		"json"}
	for _, own := range [][]string{
		{"compare", "--policy", "fifo", "--precision", "7%", "--precision-of", "wip", "--max-replications", "15"},
		{"sweep", "--vary", "tools.bake.count=2,3", "--replications", "2"},
		{"run", "--replication", "4"},
		{"tune", "--vary", "load=0.5,2", "--within", "wip=50%", "--search-replications", "1"},
	} {
		page := filepath.Join(t.TempDir(), "page.html")
		want := output(t, slices.Concat(own, common, []string{"--html", page})...)
		text, err := os.ReadFile(page)
		must(t, err)
		match := recorded.FindSubmatch(text)
		if match == nil {
			t.Fatalf("the page of %s records no command", own[0])
		}
		args, _ := splitCommand(html.UnescapeString(string(match[1])))
		if output(t, append(args, "--format", "json")...) != want {
			t.Errorf("%q gives another result", args)
		}
	}
}

func TestErrorsCannotSteerATerminal(t *testing.T) {
	for _, args := range [][]string{{"report", "\x1b[2J"}, {"compare", "--\x1b[2J"}, {"compare", "\x1b[2J.yaml"}} {
		if _, stderr := call(t, exitBadInput, args...); strings.Contains(stderr, "\x1b") ||
			!strings.Contains(stderr, "[2J") {
			t.Errorf("%q prints %q", args, stderr)
		}
	}
}

func TestThePapersInstancesRunUnderEveryPolicy(t *testing.T) {
	for _, name := range []string{"maleck-30", "castro-p13-r1", "manzini-24"} {
		args := []string{"compare", name, "--replications", "1", "--format", "json"}
		for _, policy := range policies.Catalog() {
			args = append(args, "--policy", policy.Name)
		}
		if got := output(t, args...); !strings.Contains(got, `"makespan"`) {
			t.Errorf("%s has no makespan", name)
		}
	}
}
