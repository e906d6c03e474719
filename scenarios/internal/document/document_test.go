package document

import (
	"strings"
	"testing"
)

func TestSetReplacesAndAddRepeats(t *testing.T) {
	var at Position
	node := NewMap(at).SetInt("a", 1).SetInt("a", 2).Add("b", Int(at, 3)).Add("b", Int(at, 4))
	if len(node.Fields) != 3 || node.Get("a").Text != "2" || node.Get("b").Text != "3" {
		t.Errorf("got %+v", node.Fields)
	}
	node.Delete("b")
	if len(node.Fields) != 1 || node.Get("b").Get("c").String() != "" {
		t.Errorf("after the deletion: %+v", node.Fields)
	}
}

func TestACloneSharesNothing(t *testing.T) {
	var at Position
	original := NewMap(at).Set("list", NewList(at, NewMap(at).SetText("a", "old")))
	original.Clone().Walk(func(n *Node) { n.Text = "new" })
	if got := original.Get("list").Items[0].Get("a").Text; got != "old" {
		t.Errorf("the original has %q", got)
	}
}

func TestProblemsArePrintable(t *testing.T) {
	for want, problem := range map[string]Problem{
		"f:3: a.b: bad":                      {Position{File: "f", Line: 3}, "a.b", "bad"},
		"f, sheet s, row 2, column C: bad":   {Position{"f", "s", 2, "C"}, "", "bad"},
		`f: \x1b[2J\u202e氧`:                  {Position{File: "f"}, "", "\x1b[2J\u202e氧"},
		`"` + strings.Repeat("氧", 60) + `…"`: {Message: Quote(strings.Repeat("氧", 61))},
	} {
		if got := problem.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
