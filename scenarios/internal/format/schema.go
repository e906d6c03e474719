package format

import (
	"encoding/json"
	"strconv"
)

// schema is the part of JSON Schema, draft 7, that describes the format.
type schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Ref         string             `json:"$ref,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	Minimum     *float64           `json:"minimum,omitempty"`
	Maximum     *float64           `json:"maximum,omitempty"`
	Default     json.RawMessage    `json:"default,omitempty"`
	AllOf       []*schema          `json:"allOf,omitempty"`
	AnyOf       []*schema          `json:"anyOf,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	MaxItems    int                `json:"maxItems,omitempty"`
	Required    []string           `json:"required,omitempty"`
	MinKeys     int                `json:"minProperties,omitempty"`
	MaxKeys     int                `json:"maxProperties,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	OtherKeys   any                `json:"additionalProperties,omitempty"` // false, or a schema
	Definitions map[string]*schema `json:"definitions,omitempty"`
}

const (
	timePattern = `(\d+:\d\d:\d\d(\.\d+)?|((\d+\.?\d*|\.\d+) *[A-Za-zµ]* *)+)`
	datePattern = `\d{4}-\d\d-\d\d([T ].+)?`
)

// Schema is the JSON Schema of a scenario. It knows the keys, types and
// ranges, but not how values depend on each other.
func Schema() ([]byte, error) {
	definitions := map[string]*schema{
		"time":    {Type: []string{"number", "string"}, Minimum: new(0.0), Pattern: "^" + timePattern + "$"},
		"instant": {Type: []string{"number", "string"}, Pattern: "^(-?" + timePattern + "|" + datePattern + ")$"},
	}
	random := Distribution.schema(definitions)
	random.MinKeys, random.MaxKeys = 1, 1
	definitions["distribution"] = &schema{AnyOf: []*schema{ref("time"), random}}

	root := Scenario.schema(definitions)
	root.Dialect = "http://json-schema.org/draft-07/schema#"
	root.Title = "fabhorizon scenario"
	root.Definitions = definitions
	text, err := json.MarshalIndent(root, "", "  ")
	return append(text, '\n'), err
}

func ref(name string) *schema { return &schema{Ref: "#/definitions/" + name} }

func typed(types ...string) *schema { return &schema{Type: types} }

func (s *Section) schema(definitions map[string]*schema) *schema {
	object := &schema{Type: []string{"object"}, Properties: map[string]*schema{}, OtherKeys: false}
	for i := range s.Keys {
		key := &s.Keys[i]
		property := key.schema(definitions)
		// These keys have a second form.
		switch {
		case s == Scenario && key.Name == "lots":
			property = &schema{AnyOf: []*schema{property, typed("string")}}
		case s == Step && key.Name == "tools":
			property.OtherKeys = &schema{AnyOf: []*schema{ref("distribution"), typed("null")}}
			property = &schema{AnyOf: []*schema{property, {Type: []string{"array"}, Items: typed("string", "number")}}}
		case s == Lot && key.Name == "finished":
			property = &schema{AnyOf: []*schema{property, ref("instant")}}
		case key.Formula && key.Shape == Many:
			property = &schema{AnyOf: []*schema{property, typed("string", "number")}}
		case key.Formula:
			property = typed("string", "boolean")
		case s == Distribution && key.Name == "exponential":
			property = &schema{AnyOf: []*schema{property, (&Section{Keys: []Key{mean}}).schema(definitions)}}
		case property.Ref != "": // draft 7 ignores what stands beside a reference
			property = &schema{AllOf: []*schema{property}}
		}
		property.Description = key.Help
		if key.Default != "" {
			if property.Default = []byte(key.Default); !json.Valid(property.Default) {
				property.Default = []byte(strconv.Quote(key.Default))
			}
		}
		if key.Required {
			object.Required = append(object.Required, key.Name)
		}
		object.Properties[key.Name] = property
	}
	return object
}

func (k *Key) schema(definitions map[string]*schema) *schema {
	var one *schema
	switch k.Type {
	case Name:
		one = typed("string", "number")
	case Choice:
		one = &schema{Enum: k.Choices}
	case Bool:
		one = typed("boolean")
	case Whole:
		one = &schema{Type: []string{"integer"}, Minimum: &k.Min, Maximum: &k.Max}
	case Number:
		one = &schema{Type: []string{"number"}, Minimum: &k.Min, Maximum: &k.Max}
	case Time:
		one = ref("time")
	case Instant:
		one = ref("instant")
	case Dist:
		one = ref("distribution")
	case Nested:
		// Routes and lots share these two.
		if one = k.Section.schema(definitions); k.Section == Step || k.Section == Timelink {
			definitions[k.Section.Name], one = one, ref(k.Section.Name)
		}
	}
	switch k.Shape {
	case Many:
		return &schema{Type: []string{"array"}, Items: one, MaxItems: k.Most}
	case ByName:
		return &schema{Type: []string{"object"}, OtherKeys: one}
	default:
		return one
	}
}
