package tables

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

var (
	// groupedOnce is 1,234 or 1.234: a thousand, or just over one.
	groupedOnce  = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	pointDecimal = regexp.MustCompile(`^(\d*\.\d*|[1-9]\d{0,2}(,\d{3})+(\.\d*)?)$`)
	commaDecimal = regexp.MustCompile(`^(\d*,\d+|[1-9]\d{0,2}(\.\d{3})+(,\d+)?)$`)
	spacedGroups = regexp.MustCompile(`^[1-9]\d{0,2}([ '’\x{a0}\x{202f}\x{2009}]\d{3})+([.,]\d+)?$`)
	// numeral splits "-1,5 h" into a sign, a number and what follows.
	numeral = regexp.MustCompile(`^([-+−]?)([\d.,](?:[\d.,'’ \x{a0}\x{202f}\x{2009}]*\d)?)(.*)$`)
)

// numberStyle is the evidence in a table of which mark is its decimal mark.
type numberStyle struct {
	separator    rune
	point, comma bool
}

func ungroup(digits string) string {
	if !spacedGroups.MatchString(digits) {
		return digits
	}
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("0123456789.,", r) {
			return r
		}
		return -1
	}, digits)
}

func (s *numberStyle) observe(text string) {
	if !strings.ContainsAny(text, ".,") {
		return
	}
	parts := numeral.FindStringSubmatch(text)
	if parts == nil || groupedOnce.MatchString(parts[2]) {
		return
	}
	digits := ungroup(parts[2])
	s.point = s.point || pointDecimal.MatchString(digits)
	s.comma = s.comma || commaDecimal.MatchString(digits)
}

// normalize rewrites the number that text starts with, to have a decimal point
// and no grouping. Text that is no number is left for the decoder to report.
func (s numberStyle) normalize(text string) (string, error) {
	parts := numeral.FindStringSubmatch(text)
	if parts == nil {
		return text, nil
	}
	sign, digits, rest := strings.NewReplacer("−", "-", "+", "").Replace(parts[1]), ungroup(parts[2]), trim(parts[3])
	comma := commaDecimal.MatchString(digits)
	if groupedOnce.MatchString(digits) {
		hasComma := strings.Contains(digits, ",")
		switch {
		case s.point != s.comma:
			comma = s.comma
		case !s.point && hasComma == (s.separator == ';'):
			comma = hasComma // the mark that goes with the separator
		default:
			return "", fmt.Errorf(
				"%s could be %s or %s; write it without a thousands separator, or with a fourth decimal",
				document.Quote(text), strings.NewReplacer(",", "", ".", "").Replace(digits),
				strings.ReplaceAll(digits, ",", ".")+"0")
		}
	} else if !comma && !pointDecimal.MatchString(digits) && strings.ContainsAny(digits, ".,") {
		return text, nil
	}
	if strings.HasPrefix(rest, ":") { // h:mm:ss,fff
		return sign + digits + strings.ReplaceAll(rest, ",", "."), nil
	}
	if comma {
		return sign + strings.NewReplacer(".", "", ",", ".").Replace(digits) + rest, nil
	}
	return sign + strings.ReplaceAll(digits, ",", "") + rest, nil
}
