package spec_test

import (
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

type settings struct {
	load float64
	most int
	wait scenarios.Time
	mode string
}

func read(parameters string) (settings, error) {
	v := spec.Read(parameters, []string{"load", "most", "wait", "mode"}, scenarios.Hours)
	s := settings{
		load: v.Number("load", 1, 0, 2), most: v.Count("most", 3, 1, 9),
		wait: v.Time("wait", scenarios.Never, scenarios.Second), mode: v.Word("mode", "off", "off", "static"),
	}
	return s, v.Err()
}

func TestValuesAreReadOrLeftAtTheirDefaults(t *testing.T) {
	for parameters, want := range map[string]settings{
		"":                            {1, 3, scenarios.Never, "off"},
		"load = 2 , most=9,":          {2, 9, scenarios.Never, "off"},
		"wait=2":                      {1, 3, 2 * scenarios.Hour, "off"},
		"load=0,wait=90s,mode=static": {0, 3, 90 * scenarios.Second, "static"},
	} {
		if got, err := read(parameters); got != want || err != nil {
			t.Errorf("%q: got %v and %v, want %v", parameters, got, err, want)
		}
	}
}

func TestEveryMistakeIsNamed(t *testing.T) {
	for parameters, want := range map[string]string{
		"laod=1":          `did you mean "load"?`,
		"load":            "load has no value",
		"load=1,load=1":   "load is given twice",
		"load=2.1":        "from 0 to 2",
		"load=NaN":        "from 0 to 2",
		"most=1.5":        "a whole number from 1 to 9",
		"most=0":          "a whole number from 1 to 9",
		"wait=0":          "at least 1 s",
		"mode=statik":     `did you mean "static"?`,
		"load=x,most=ten": "from 0 to 2\nmost=ten",
	} {
		if _, err := read(parameters); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", parameters, err, want)
		}
	}
	err := spec.Read("k=1", nil, scenarios.Hours).Err()
	if err == nil || !strings.Contains(err.Error(), "no parameters") {
		t.Errorf("a policy with no parameters took one: %v", err)
	}
}

func TestSplitKeepsLaterColons(t *testing.T) {
	if name, parameters := spec.Split(" mbs :max_wait=1:30:00"); name != "mbs" || parameters != "max_wait=1:30:00" {
		t.Errorf("got %q and %q", name, parameters)
	}
}
