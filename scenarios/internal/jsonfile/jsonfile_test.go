package jsonfile

import (
	"strings"
	"testing"
	"unicode"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

func TestControlCharactersAreEscapedAndComeBack(t *testing.T) {
	const name = "a\x1b[2J\x7f\u0085\u009b\u202e氧"
	var at document.Position
	text := strings.TrimSpace(string(Write(document.NewMap(at).SetText(name, name))))
	if strings.ContainsFunc(text, func(r rune) bool {
		return r != '\n' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r))
	}) || !strings.Contains(text, "氧") {
		t.Errorf("wrote %q", text)
	}
	if back, err := Read("f", text); err != nil || back.Get(name).String() != name {
		t.Errorf("read back %+v, error %v", back, err)
	}
}

func TestValuesKeepTheirDigitsAndLines(t *testing.T) {
	root, err := Read("f", "{\n\"a\": [1.50, true],\n\"b\": null}")
	if err != nil {
		t.Fatal(err)
	}
	a, b := root.Get("a"), root.Get("b")
	if a.Items[0].Text != "1.50" || a.Items[1].Text != "true" || a.At.Line != 2 || b.Kind != document.Null {
		t.Errorf("got %+v and %+v", a, b)
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"a\": 1,\n\"b\": [":  "f:3: the JSON ends too soon",
		"{\n\"a\" 1}":             "f:2: this is not valid JSON",
		"{}\n{}":                  "f:2: more text follows",
		strings.Repeat("[", 1000): "f:1: values are nested deeper",
	} {
		if _, err := Read("f", text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.20q gives %v, want %s", text, err, want)
		}
	}
}
