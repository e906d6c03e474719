// Package timeunit knows the words for units of time, and the form of dates.
package timeunit

import (
	"strings"
	"time"
)

// Length is the duration that a word such as "h" or "minutes" stands for.
func Length(word string) (time.Duration, bool) {
	switch strings.ToLower(word) {
	case "us", "µs":
		return time.Microsecond, true
	case "ms":
		return time.Millisecond, true
	case "s", "sec", "secs", "second", "seconds":
		return time.Second, true
	case "m", "min", "mins", "minute", "minutes":
		return time.Minute, true
	case "h", "hr", "hrs", "hour", "hours":
		return time.Hour, true
	case "d", "day", "days":
		return 24 * time.Hour, true
	case "w", "wk", "week", "weeks":
		return 7 * 24 * time.Hour, true
	}
	return 0, false
}

// Symbol is the format's own spelling of a unit, such as "h" for "hours". Any
// other word is returned as it is.
func Symbol(word string) string {
	length, _ := Length(word)
	switch length {
	case time.Second:
		return "s"
	case time.Minute:
		return "min"
	case time.Hour:
		return "h"
	case 24 * time.Hour:
		return "d"
	}
	return word
}

// DateLayout is how readers hand a date without a zone to the decoder.
const DateLayout = "2006-01-02 15:04:05.999999"

// ParseDate reads an ISO 8601 date, with or without a time of day. One that
// names no zone is taken as it reads, with no daylight saving.
func ParseDate(text string) (date time.Time, zoned, ok bool) {
	if len(text) < len(time.DateOnly) || text[4] != '-' {
		return time.Time{}, false, false
	}
	text = strings.Replace(text, "T", " ", 1)
	for _, layout := range []string{time.DateTime, "2006-01-02 15:04", time.DateOnly} {
		for _, zone := range []string{"", "Z07:00", "Z0700", " Z07:00", " Z0700", "Z07", " UTC"} {
			if date, err := time.Parse(layout+zone, text); err == nil {
				return date, zone != "", true
			}
		}
	}
	return time.Time{}, false, false
}
