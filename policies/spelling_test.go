package policies_test

import (
	"testing"

	"github.com/fabhorizon/fabhorizon/policies"
)

func TestSpell(t *testing.T) {
	for typed, want := range map[string]string{
		"FIFO": "fifo", "ＦＩＦＯ": "fifo", "ATC_BATC": "atc-batc", "Atc Batc": "atc-batc",
		"MBS:Min=3":        "mbs:min=3",
		"gate: load = 0.8": "gate: load = 0.8", "My-Rule:K=2": "My-Rule:K=2", "": "",
	} {
		if got := policies.Spell(typed); got != want {
			t.Errorf("%q is spelt %q, want %q", typed, got, want)
		}
	}
}
