package tables

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// warnOfIgnored names the ignored columns in one warning, since an export may have dozens.
func (r *reader) warnOfIgnored(t *table, header row, ignored []heading) {
	if len(ignored) == 0 {
		return
	}
	message := "this column is not known, and is ignored"
	if ignored[0].rival != "" {
		message = fmt.Sprintf("this column is ignored, since column %s gives the %s", ignored[0].rival, ignored[0].name)
	}
	if len(ignored) > 1 {
		const listed = 12
		var labels []string
		for _, h := range ignored[1:min(len(ignored), listed)] {
			labels = append(labels, h.label)
		}
		if len(ignored) > listed {
			labels = append(labels, fmt.Sprintf("and %d more", len(ignored)-listed))
		}
		message += "; also ignored: " + strings.Join(labels, ", ")
	}
	var follows, mends []string
	for _, need := range needs {
		if _, has := t.heading(need.column); has || need.column == "hold" && t.status != nil && t.anyHeld() {
			continue
		}
		mend := r.suggest(t, header, ignored, need)
		if mend != "" {
			mends = append(mends, mend)
		}
		if mend != "" || need.always {
			follows = append(follows, need.otherwise)
		}
	}
	if len(follows) > 0 {
		message += ". As it is, " + strings.Join(follows, ", and ")
	}
	if len(mends) > 0 {
		message += ". If that is wrong, try " + strings.Join(mends, " ")
	} else {
		message += ". --column 'NAME=KEY' says what a column means"
	}
	r.warn(t.at(header, ignored[0]), message)
}

// need is a column whose absence changes what the lots do.
type need struct {
	column, otherwise string
	signs             string // parts of a header that suggest it
	always            bool   // its absence is worth a word beside any unknown column
}

var required = []need{{column: "id", signs: "lot batch"}, {column: "route", signs: "rout flow"}}

var needs = []need{
	{"at_step", "every lot starts at the first step of its route", "step oper stage 站 工序 工程 공정", true},
	{"wafers", "every lot has " + format.Lot.Key("wafers").Default + " wafers", "qty quant wafer wfr 片 枚 수량", true},
	{"hold", "no lot is on hold", "hold 保留 홀드", false},
	{"release", "every lot is there from the start", "releas start 投入 투입", false},
	{"due", "no lot has a due date", "due deadline commit target 期 납기", false},
	{"weight", "every lot has the weight 1", "weight", false},
	{"priority", "all lots have the same priority", "prio 優先 优先 우선", false},
}

// suggest gives the flag for the first ignored column that seems to meet a need, if one does.
func (r *reader) suggest(t *table, header row, ignored []heading, n need) string {
	for _, h := range ignored {
		if r.seemsToBe(t, header, h, n) {
			name, _ := splitNote(header.cells[h.index].text)
			return fmt.Sprintf("--column '%s=%s'", document.Shorten(name), n.column)
		}
	}
	return ""
}

func (r *reader) seemsToBe(t *table, header row, h heading, n need) bool {
	name, _ := splitNote(header.cells[h.index].text)
	word := squeeze(name)
	if h.rival != "" {
		return false
	}
	misspelt := spelling.Closest(name, []string{n.column}) != "" && len(word) > 3 && word[0] == n.column[0]
	return misspelt || r.fab.fit(t, h.index, n.column) > most ||
		slices.ContainsFunc(strings.Fields(n.signs), func(sign string) bool { return strings.Contains(word, sign) })
}
