package timeunit

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

var (
	halfOfDay = regexp.MustCompile(`[ap]\.?m\.?|上午|下午|午前|午後|오전|오후|凌晨|早上|中午|晚上`)
	zoneAtEnd = regexp.MustCompile(` ?(?:z|utc|gmt|(?:utc|gmt)?([+-])(\d\d?):?(\d\d)?)$`)
	// SQL Server puts a colon before the milliseconds, and Oracle and Db2 put points throughout.
	punctuated = regexp.MustCompile(`^(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,:](\d{1,9}))?)?$`)
	runOn      = regexp.MustCompile(`^(\d\d)(\d\d)(?:(\d\d)[.,]?(\d{1,9})?)?$`)
	spelt      = regexp.MustCompile(`^(\d\d?)[時时点點시](?:(\d\d?)[分분]?(?:(\d\d?)[秒초])?)?()$`)
	hourAlone  = regexp.MustCompile(`^(\d\d?)()()()$`)
)

// parseClock reads a time of day in lower case, and its zone if it has one. No text is midnight.
func parseClock(text string) (clock time.Duration, zone *time.Location, ok bool) {
	if text == "" {
		return 0, nil, true
	}
	for _, layout := range []string{time.TimeOnly, "15:04"} {
		if plain, err := time.Parse(layout, text); err == nil {
			return plain.Sub(plain.Truncate(day)), nil, true
		}
	}
	if parts := zoneAtEnd.FindStringSubmatch(text); parts != nil {
		offset := atoi(parts[2])*3600 + atoi(parts[3])*60
		if parts[1] == "-" {
			offset = -offset
		}
		zone, text = time.FixedZone("", offset), strings.TrimSuffix(text, parts[0])
	}
	half := halfOfDay.FindString(text)
	text = strings.ReplaceAll(strings.Replace(text, half, "", 1), " ", "")
	forms := []*regexp.Regexp{punctuated, runOn, spelt}
	if half != "" {
		forms = append(forms, hourAlone)
	}
	for _, form := range forms {
		parts := form.FindStringSubmatch(text)
		if parts == nil {
			continue
		}
		hour, known := hourOf(atoi(parts[1]), half)
		minute, second := atoi(parts[2]), atoi(parts[3])
		nanoseconds := atoi((parts[4] + "000000000")[:9])
		clock = time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(nanoseconds)
		return clock, zone, known && minute < 60 && second < 60 && clock <= day
	}
	return 0, nil, false
}

// hourOf counts an hour from midnight. Japan calls the hour after noon 0, and others call it 12.
func hourOf(hour int, half string) (int, bool) {
	switch {
	case half == "":
		return hour, true
	case half == "中午": // around noon
		return (hour+1)%12 + 11, hour >= 11 && hour <= 13 || hour == 1
	case half == "晚上" && hour == 12:
		return 24, true
	case half[0] == 'p' || slices.Contains([]string{"下午", "午後", "오후", "晚上"}, half):
		return hour%12 + 12, hour < 24
	}
	return hour % 12, hour <= 12
}
