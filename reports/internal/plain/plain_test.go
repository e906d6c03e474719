package plain

import (
	"strings"
	"testing"
)

func TestTextSpellsOutWhatCouldSteerATerminal(t *testing.T) {
	for text, want := range map[string]string{
		"Ätzen 炉-2": "Ätzen 炉-2", "a\x1b[2J\nb": `a\x1b[2J\nb`,
		"a\u202eb\u2028": `a\u202eb\u2028`, "a\xffb": "a\ufffdb",
	} {
		if got := Text(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestShortenKeepsBothEndsWithinTheWidth(t *testing.T) {
	for _, name := range []string{"diffusion-furnace-number-7", "扩散炉扩散炉扩散炉扩散炉7", "a炉b炉c炉d炉e炉f炉g炉7"} {
		for width := 6; width <= Width(name); width++ {
			got := Shorten(name, width)
			whole := width == Width(name)
			if Width(got) > width || got[0] != name[0] || !strings.HasSuffix(got, "7") || (got == name) != whole {
				t.Errorf("%q in %d columns is %q", name, width, got)
			}
		}
	}
}

func TestWrapLosesNothingAndIndents(t *testing.T) {
	text := strings.Repeat("lot ", 40) + strings.Repeat("炉", 130)
	got := Wrap("- ", text)
	for i, line := range strings.Split(strings.TrimSuffix(got, "\n"), "\n") {
		if Width(line) > Columns || i > 0 && !strings.HasPrefix(line, "  ") {
			t.Errorf("line %d is %q", i, line)
		}
	}
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), "") }
	if squeeze(got) != "-"+squeeze(text) {
		t.Errorf("got %q", got)
	}
}
