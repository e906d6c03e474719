package mimac_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// model is made up.
const model = `# machines
3
# routes
1
1;S1	2	1	2,3
10	60;F;4	5	30;G;2
1
machineName
litho
numInGroup
2
setup
2
DEF_SETUP	x	7
S1	3	x
jobs
1
1	0	120	2
`

func TestReadsAModel(t *testing.T) {
	got, err := scenarios.Parse("fab.txt", []byte(model))
	want, wantErr := scenarios.Parse("fab.yaml", []byte(`
time_unit: min
tools:
  - {name: litho, count: 2, setups: [{to: S1, time: 7}, {from: S1, to: DEF_SETUP, time: 3}]}
  - {name: M2, kind: batch, capacity: 4}
  - {name: M3, kind: batch, capacity: 2}
routes:
  - name: A
    steps:
      - {name: s1, tool: litho, time: 10, recipe: S1}
      - {name: s2, tool: M2, time: 60, recipe: F}
      - {name: s3, tool: litho, time: 5, recipe: DEF_SETUP}
      - {name: s4, tools: {M2: 30, M3: 30}, recipe: G, max_wafers: 50}
lots: [{id: J1, route: A, due: 120, weight: 2}]`))
	if err := errors.Join(err, wantErr); err != nil {
		t.Fatal(err)
	}
	gotText, _ := got.YAML()
	if wantText, _ := want.YAML(); string(gotText) != string(wantText) {
		t.Errorf("got\n%s\nwant\n%s", gotText, wantText)
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"2,3", "2,4", `fab.txt:5: a machine is "4"`},
		{"\t30;G;2", "", "fab.txt:6: the line has 3 times for a route of 4"},
		{"60;F;4", "60;F", `fab.txt:6: "60;F" is neither`},
		{"numInGroup", "numberInGroup", "fab.txt:10: a machine's number, or"},
		{"S1\t3\tx", "S1\t3", "fab.txt:15: a row of setups needs"},
		{"jobs\n1", "jobs\n2", "fab.txt:18: the file ends here, before a job"},
	} {
		_, err := scenarios.Parse("fab.txt", []byte(strings.Replace(model, c[0], c[1], 1)))
		if err == nil || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("%q for %q gives %v, want %s", c[1], c[0], err, c[2])
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(model)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := scenarios.Parse("fab.txt", []byte(text))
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
