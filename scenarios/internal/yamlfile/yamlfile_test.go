package yamlfile

import (
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

func TestAnyTextComesBack(t *testing.T) {
	var at document.Position
	for _, text := range []string{
		"plain", "007", "no", "null", "~", "a: b", "a, b", "# x", " x ", "[", "*a", "-", "it's", `"`, "two\nlines",
		"\x1b[2J", "氧化", `back\slash`,
	} {
		tree := document.NewMap(at).SetText(text, text).Set("list", document.NewList(at, document.Text(at, text)))
		written := string(Write(tree))
		back, err := Read("f", written)
		if err != nil || back.Get(text).String() != text || back.Get("list").Items[0].Text != text {
			t.Errorf("%q is written as %q, which gives %v", text, written, err)
		}
	}
}

func TestAliasesAreCopies(t *testing.T) {
	root, err := Read("f", "a: &x {n: 1, m: 2}\nb: *x\nc: {<<: *x, n: 3}")
	if err != nil {
		t.Fatal(err)
	}
	root.Get("a").Get("m").Text = "changed"
	if b, c := root.Get("b"), root.Get("c"); b.Get("m").Text != "2" || c.Get("m").Text != "2" ||
		c.Get("n").Text != "3" {
		t.Errorf("got %s", Write(root))
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"a: 1\nb: *x":                    "f:2: the alias *x has no anchor",
		"a: 1\n---\nb: 2":                "f:3: a second YAML document",
		"a: 1\nb: !!binary x":            "f:2: scenarios do not use the YAML tag",
		"a: 1\nb: {<<: 3}":               "f:2: << merges a map",
		"a: " + strings.Repeat("[", 100): "f:1: values are nested deeper",
	} {
		if _, err := Read("f", text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.20q gives %v, want %s", text, err, want)
		}
	}
}
