package scenarios_test

import (
	"bytes"
	"os"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func TestSchemaFileIsCurrent(t *testing.T) {
	if !bytes.Equal(must(os.ReadFile("scenario.schema.json")), must(scenarios.Schema())) {
		t.Error("run: go run ./cmd/fabhorizon schema > scenarios/scenario.schema.json")
	}
}

func TestSchemaAgreesWithTheReader(t *testing.T) {
	schema := must(jsonschema.NewCompiler().Compile("scenario.schema.json"))
	check := func(text []byte) error {
		return schema.Validate(must(jsonschema.UnmarshalJSON(bytes.NewReader(must(yaml.YAMLToJSON(text))))))
	}
	valid := [][]byte{must(os.ReadFile(fixture)), must(load(t, fixture).JSON()),
		[]byte("tools: [{name: 7}]\nlots: wip.csv")}
	for _, example := range scenarios.Examples() {
		valid = append(valid, []byte(example.YAML))
	}
	for _, text := range valid {
		if err := check(text); err != nil {
			t.Error(err)
		}
	}
	for _, edit := range [][2]string{
		{
			"count: 20", "cuont: 20"}, {"count: 20", "count: 0"}, {"count: 20", "count: 1.5"},
		{"kind: delay", "kind: oven"},
		{
			"time: 50", "time: -50"}, {"time: 50", "time: soon"}, {"limit: 4h", "limit: {exponential: 4h}"},
		{", mttr: 90", ""},
		{
			"{mean: 10, sd: 2}", "{mean: 10}"}, {"{exponential: 4h}", "{exponential: 4h, fixed: 1h}"},
		{"sample: 0.9", "sample: 90"},
	} {
		text := edited(t, edit[0], edit[1])
		if _, err := scenarios.Parse("fab.yaml", text); err == nil || check(text) == nil {
			t.Errorf("%s: the reader gave %v and the schema %v; want two errors", edit[1], err, check(text))
		}
	}
}
