package jobshop_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

// These three instances are made up.
const (
	classic  = "# a comment\n2 2\n0 3\t1 4\n\n1 5  0 6\n"
	flexible = "2 3 1.5\n2 2 1 3 3 4 1 2 5\n1 1 3 7\n"
	batching = "2 2 2\nTWT\n5 40 2 2 0 1\n0 0 1 1 1\n3\n1\n2 0 10 1 12\n1 0 20\n0 4\n6 0\n"
)

func describe(s *scenarios.Scenario) string {
	text := string(s.Optimizer.Objective)
	for _, g := range s.Groups {
		text += fmt.Sprintf(" %s/%d", g.Name, g.Capacity)
		for _, setup := range g.Setups {
			text += fmt.Sprintf("(%s>%s %v)", setup.From, setup.To, s.Unit.Number(setup.Time))
		}
	}
	for _, lot := range s.Lots {
		text += "; " + lot.ID
		if lot.Due != scenarios.Never {
			text += fmt.Sprintf(" from %v due %v weight %v", s.Unit.Number(lot.Release), s.Unit.Number(lot.Due),
				lot.Weight)
		}
		for _, step := range s.Routes[lot.Route].Steps {
			text += " " + step.Recipe
			for _, option := range step.Options {
				text += fmt.Sprintf(":%s=%v", s.Groups[option.Group].Name, s.Unit.Number(option.Time.Mean))
			}
		}
	}
	return text
}

func TestReadsEachFormatFromItsContent(t *testing.T) {
	const wantFlexible = "makespan M1/1 M2/1 M3/1; J1 s1:M1=3:M3=4 s2:M2=5; J2 s1:M3=7"
	for text, want := range map[string]string{
		classic:                                  "makespan M1/1 M2/1; J1 s1:M1=3 s2:M2=4; J2 s1:M2=5 s2:M1=6",
		flexible:                                 wantFlexible,
		strings.Replace(flexible, " 1.5", "", 1): wantFlexible,
		"\ufeff" + strings.ReplaceAll(flexible, "\n", " \r\n"): wantFlexible,
		batching: "weighted-tardiness M1/3(F1>F2 4)(F2>F1 6) M2/1; " +
			"J1 from 5 due 40 weight 2 F1:M1=10:M2=12 F2:M1=20; J2 from 0 due 0 weight 1 F2:M1=20",
	} {
		s, err := scenarios.Parse("shop.txt", []byte(text))
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := describe(s); got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"0 2\n":                                        `shop.txt:1: the number of jobs is "0"`,
		"2 2\n0 3 1 4\n":                               "shop.txt:2: the file ends here, before job 2 of 2",
		"2 2\n0 3 1 4\n1 5 0\n":                        "shop.txt:3: the line ends before a process time",
		"1 2\n0 3 2 4\n":                               `shop.txt:2: a machine is "2"; want a whole number from 0 to 1`,
		"1 2\n0 3 1 -4\n":                              "shop.txt:2: a process time is -4; it cannot be negative",
		"1 2\n0 3 1 NaN\n":                             `shop.txt:2: a process time is "NaN"`,
		"1 2\n0 3 1 4\n\n0 3 1 4\n":                    "shop.txt:4: this line is more than",
		"1 2 1\n1 1 3 4\n":                             `shop.txt:2: a machine is "3"; want a whole number from 1 to 2`,
		"1 2 1\n1 1 1 4 9\n":                           `shop.txt:2: the line goes on with "9"`,
		strings.Replace(batching, "TWT", "X", 1):       `shop.txt:2: the objective is "X"`,
		strings.Replace(batching, "0 1\n", "0 2\n", 1): `shop.txt:3: a family is "2"`,
		strings.TrimSuffix(batching, "6 0\n"):          "shop.txt:9: the file ends here, before the setups from",
	} {
		if _, err := scenarios.Parse("shop.txt", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestOtherLayouts(t *testing.T) {
	const square = "makespan M1/1 M2/1; J1 s1:M1=3 s2:M2=4; J2 s1:M2=5 s2:M1=6"
	const taillard = "Nb of jobs, Nb of Machines, Time seed\n2 2 1 2 3 4\nTimes\n3 4\n5 6\nMachines\n1 2\n2 1\n"
	const library = " +++++\n instance a\n +++++\n A 2x2 instance (Table 3: first)\n 2 2\n 0 3 1 4\n 1 5 0 6\n +++++\n"
	for _, c := range [][3]string{
		{"2 2\n1 3 2 4\n2 5 1 6\n", square},
		{"2 2\n0 3 1 4 -1 -1\n1 5 0 6 -1 -1\n", square},
		{"2 2\n3 4\n5 6\n1 2\n2 1\n", square},
		{"2 2\nTimes\n3 4\n5 6\nMachines\n0 1\n1 0\n", square},
		{"2 2 1\n2 1 0 3 1 1 4\n2 1 1 5 1 0 6\n", square},
		{library + " +++ EOF +++\n", square},
		{"This file has 2 instances.\n" + library + library, square, "shop.txt:14: another instance starts here"},
		{taillard + taillard, square, "shop.txt:10: another instance starts here"},
		{"1 2\n0 3 1 4 0 5\n", "makespan M1/1 M2/1; J1 s1:M1=3 s2:M2=4 s3:M1=5"},
		{"2 2\n0 3 1 4\n1 5\n", strings.TrimSuffix(square, " s2:M1=6"), "check that the file is whole"},
	} {
		s, err := scenarios.Parse("shop.txt", []byte(c[0]))
		if err != nil {
			t.Errorf("%q: %v", c[0], err)
			continue
		}
		warnings := strings.Join(s.Warnings, "")
		if got := describe(s); got != c[1] || !strings.Contains(warnings, c[2]) || c[2] == "" && warnings != "" {
			t.Errorf("%q:\n got %s, with warnings %q\nwant %s", c[0], got, warnings, c[1])
		}
	}
}

func TestAMachineListedTwiceKeepsItsShorterTime(t *testing.T) {
	s, err := scenarios.Parse("shop.txt", []byte("1 2 1\n1 2 1 4 1 5\n"))
	if err != nil {
		t.Fatal(err)
	}
	const warning = "shop.txt:2: machine 1 is listed twice; its shorter time, 4, is used"
	if got := describe(s); got != "makespan M1/1 M2/1; J1 s1:M1=4" || !slices.Contains(s.Warnings, warning) {
		t.Errorf("%s, with warnings %q", got, s.Warnings)
	}
}

func TestReadsEveryPublicFile(t *testing.T) {
	data := scenariotest.Shared(t, "data")
	plain, _ := filepath.Glob(filepath.Join(data, "jobshop/*/*.txt"))
	batched, _ := filepath.Glob(filepath.Join(data, "complex-jobshop/*.cjs.input"))
	if len(plain) == 0 || len(batched) == 0 {
		t.Fatal("no files found")
	}
	for _, path := range slices.Concat(plain, batched) {
		if _, err := scenarios.Load(path); err != nil {
			t.Error(err)
		}
	}
}

func TestPublicFilesHaveTheirSizes(t *testing.T) {
	data := scenariotest.Shared(t, "data")
	for path, want := range map[string][2]int{
		"jobshop/classic/la40.txt":             {15, 225},
		"jobshop/brandimarte/mk10.txt":         {20, 240},
		"complex-jobshop/industry15.cjs.input": {346, 835},
		"complex-jobshop/random01.cjs.input":   {20, 82},
	} {
		s, err := scenarios.Load(filepath.Join(data, path))
		if err != nil {
			t.Fatal(err)
		}
		got := [2]int{len(s.Lots)}
		for _, lot := range s.Lots {
			got[1] += len(s.Routes[lot.Route].Steps)
		}
		if got != want || len(s.Warnings) > 0 {
			t.Errorf("%s has %v lots and steps, want %v; warnings %q", path, got, want, s.Warnings)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range []string{
		classic, flexible, batching, "x\n1 2 3 4\nTimes\n3 4\nMachines\n1 2\n+++\n", "2 2\n0 3 -1 -1\n1 5 0 6 -1 -1\n",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := scenarios.Parse("shop.txt", []byte(text))
		if err == nil {
			err = s.Validate()
		} else if _, ok := errors.AsType[*scenarios.InputError](err); ok {
			return
		}
		if err != nil {
			t.Error(err)
		}
	})
}
