package words

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func TestPrintable(t *testing.T) {
	got := Printable("Ätz\x1b[2J\r\u009b\u202e\n\tofen")
	if want := `Ätz\x1b[2J\r\u009b\u202e` + "\n\tofen"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAShellReadsCommandsBack(t *testing.T) {
	sh := scenariotest.Program(t, "sh")
	odd := []string{"gate:load=1,cap=2", "", "a b", `it's "so"`, "$(echo no)", "`echo no`", "*", "~", "a\nb", `\`, "#",
		"{a,b}"}
	out, err := exec.Command(sh, "-c", Command(append([]string{"printf", "%s|"}, odd...)...)).Output()
	if want := strings.Join(odd, "|") + "|"; err != nil || string(out) != want {
		t.Errorf("got %q and error %v, want %q", out, err, want)
	}
}

func TestRanges(t *testing.T) {
	if got := Ranges([]int{0, 1, 2, 5, 7, 8}); got != "0-2,5,7-8" {
		t.Errorf("got %s", got)
	}
}
