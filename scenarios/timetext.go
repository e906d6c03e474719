package scenarios

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// maxTime is the longest time in a scenario, far enough below Never that sums
// of many stay in range.
const maxTime = format.MaxYears * 365 * Day

var (
	timePart     = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)\s*(\pL+)(?:\.(?:\s|$))?\s*`)
	clock        = regexp.MustCompile(`^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$`)
	decimalComma = regexp.MustCompile(`^\d+,\d+\s*\pL*$`)
	twoPart      = regexp.MustCompile(`^\d+:\d\d$`)
)

// ParseTime reads a time that is not negative: a bare number of the unit, or
// text such as "90s", "1.5h", "1h30m", "2d" or "1:30:00". Its errors are
// [*InputError].
func ParseTime(text string, unit Unit) (Time, error) {
	t, err := parseSignedTime(text, unit)
	if err == nil && t < 0 {
		err = fmt.Errorf("%s is negative; give a time of 0 or more", document.Shorten(text))
	}
	if err != nil {
		return 0, inputError(err)
	}
	return t, nil
}

func parseSignedTime(text string, unit Unit) (Time, error) {
	ticks, err := exactTicks(strings.TrimSpace(timeunit.Narrow(text)), unit)
	if err != nil {
		return 0, err
	}
	t, ok := roundTicks(ticks)
	if !ok {
		return 0, fmt.Errorf("%s is beyond the limit of %d years", document.Shorten(text), format.MaxYears)
	}
	return t, nil
}

// exactTicks works in fractions, because a float64 cannot tell microseconds
// apart over the longest times.
func exactTicks(text string, unit Unit) (*big.Rat, error) {
	if number, ok := parseDecimal(text); ok {
		return number.Mul(number, big.NewRat(int64(unit.Length()), 1)), nil
	}
	rest, negative := strings.CutPrefix(strings.ToLower(text), "-")
	if twoPart.MatchString(rest) {
		return nil, fmt.Errorf("%s could be hours and minutes or minutes and seconds; write h:mm:ss, or 1h30m",
			document.Quote(text))
	}
	if parts := clock.FindStringSubmatch(rest); parts != nil {
		rest = parts[1] + "h" + parts[2] + "min" + parts[3] + "s"
	}
	if decimalComma.MatchString(rest) {
		return nil, fmt.Errorf("%s has a comma; write a decimal point, and no thousands separator",
			document.Quote(text))
	}
	notTime := fmt.Errorf("%s is not a time; write a number of %s, or 90s, 1.5h, 1h30m or 2d", document.Quote(text),
		unit.word())
	if rest == "" || len(rest) > 100 {
		return nil, notTime
	}
	total := new(big.Rat)
	for rest != "" {
		part := timePart.FindStringSubmatch(rest)
		if part == nil {
			return nil, notTime
		}
		number, isNumber := parseDecimal(part[1])
		length, isUnit := timeunit.Length(part[2])
		if !isNumber || !isUnit {
			return nil, notTime
		}
		total.Add(total, number.Mul(number, big.NewRat(length.Microseconds(), 1)))
		rest = rest[len(part[0]):]
	}
	if negative {
		total.Neg(total)
	}
	return total, nil
}

// parseDecimal reads a finite decimal number exactly. Unlike strconv it takes
// no NaN, infinity, hexadecimal or underscores.
func parseDecimal(text string) (*big.Rat, bool) {
	if len(text) > 400 || strings.Trim(text, "0123456789+-.eE") != "" || strings.ContainsAny(text, "xX_") {
		return nil, false
	}
	x, err := strconv.ParseFloat(text, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return new(big.Rat).SetFloat64(max(-1e300, min(x, 1e300))), true // past every range
	case err != nil:
		return nil, false
	case x == 0: // spares the work of an exponent such as 1e-999999
		return new(big.Rat), true
	}
	return new(big.Rat).SetString(text)
}

func roundTicks(ticks *big.Rat) (Time, bool) {
	n, err := strconv.ParseInt(ticks.FloatString(0), 10, 64)
	return Time(n), err == nil && -maxTime <= Time(n) && Time(n) <= maxTime
}

// text is the shortest bare number that reads back as exactly t.
func (u Unit) text(t Time) string {
	length := u.Length()
	if t%length == 0 {
		return strconv.FormatInt(int64(t/length), 10)
	}
	exact := big.NewRat(int64(t), int64(length))
	const enough = 12 // decimals of a day that resolve a microsecond
	for decimals := 1; ; decimals++ {
		text := exact.FloatString(decimals)
		if back, err := parseSignedTime(text, u); decimals == enough || err == nil && back == t {
			return text
		}
	}
}

// show is a time for a message, such as "12.5 min".
func (u Unit) show(t Time) string {
	return u.text(t) + " " + string(u)
}

func (u Unit) word() string {
	switch u {
	case Seconds:
		return "seconds"
	case Hours:
		return "hours"
	case Days:
		return "days"
	default:
		return "minutes"
	}
}
