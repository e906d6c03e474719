// Package timeunit knows the words for units of time, and the forms of dates.
package timeunit

import (
	"strings"
	"time"

	"golang.org/x/text/width"
)

const day = 24 * time.Hour

// lengths has the words of English, Chinese, Japanese and Korean, and the usual ones of Europe's fabs.
var lengths = func() map[string]time.Duration {
	byWord := map[string]time.Duration{}
	for length, words := range map[time.Duration]string{
		time.Microsecond: "us µs μs usec microsecond microseconds",
		time.Millisecond: "ms msec millisecond milliseconds 毫秒 ミリ秒",
		time.Second: "s sec secs second seconds sek sekunde sekunden seconde secondes secondi " +
			"秒 秒間 秒钟 秒鐘 초",
		time.Minute: "m mn min mins minute minutes minuten minuti minuto minutos 分 分間 分钟 分鐘 분",
		time.Hour: "h hr hrs hour hours std stunde stunden heure heures ora ore hora horas uur " +
			"時間 时间 時 时 小時 小时 個小時 个小时 시간",
		day:     "d day days tag tage tg jour jours giorno giorni dag dagen 天 日 日間 일",
		7 * day: "w wk wks week weeks woche wochen semaine semaines 週 周 週間 주",
	} {
		for word := range strings.FieldsSeq(words) {
			byWord[word] = length
		}
	}
	return byWord
}()

// Length is the duration that a word such as "h", "Minutes", "Std." or "時間" stands for.
func Length(word string) (time.Duration, bool) {
	length, known := lengths[strings.TrimSuffix(strings.ToLower(Narrow(word)), ".")]
	return length, known
}

// Symbol is the format's own spelling of a unit, such as "h" for "hours". Any
// other word is returned as it is.
func Symbol(word string) string {
	length, _ := Length(strings.TrimSpace(word))
	switch length {
	case time.Second:
		return "s"
	case time.Minute:
		return "min"
	case time.Hour:
		return "h"
	case day:
		return "d"
	}
	return word
}

// Narrow turns the full-width digits, letters and signs of East Asian keyboards into ASCII.
func Narrow(text string) string {
	for i := range len(text) {
		if text[i] >= 0x80 {
			return width.Fold.String(text)
		}
	}
	return text
}
