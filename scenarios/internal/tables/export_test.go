package tables_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/tables"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/textfile"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/yamlfile"
)

const (
	undated = `time_unit: min
tools: [{name: oven, count: 2}]
routes: [{name: r, steps: [{name: clean}, {name: bake}]}, {name: q, steps: [{name: clean}]}]
`
	dated = undated + "start: 2026-03-04 06:00\n"
)

// readLots gives a table's lots as "key=value key=value; ...", then its warnings, or else its error.
func readLots(t *testing.T, fab string, data []byte, columns ...string) (lots, messages string) {
	t.Helper()
	scenario, err := yamlfile.Read("fab.yaml", fab)
	if err != nil {
		t.Fatal(err)
	}
	options := tables.Options{Text: &textfile.Decoder{}}
	if options.Columns, err = tables.ParseColumns(columns); err != nil {
		return "", err.Error()
	}
	doc, err := tables.ReadLots("wip", data, scenario, options)
	if err != nil {
		return "", err.Error()
	}
	var records []string
	for _, lot := range doc.Root.Items {
		records = append(records, flat(lot))
	}
	return strings.Join(records, "; "), strings.Join(doc.Warnings, "\n")
}

func flat(node *document.Node) string {
	parts := []string{strings.TrimSuffix(strings.TrimSuffix(node.Text, ":00"), " 00:00")}
	for _, field := range node.Fields {
		parts = append(parts, fmt.Sprintf("%s=%s", field.Key, flat(field.Value)))
	}
	return strings.TrimSpace(strings.Join(parts, " "))
}

// expect checks the lots, and that the messages have a part, or that there are none.
func expect(t *testing.T, input, lots, messages, wantLots, wantMessage string) {
	t.Helper()
	if lots != wantLots || !strings.Contains(messages, wantMessage) || wantMessage == "" && messages != "" {
		t.Errorf("%q\n got %s\nwant %s\n got the message %s\nwant %s", input, lots, wantLots, messages, wantMessage)
	}
}

func TestColumnsOfExports(t *testing.T) {
	const bake = "id=A route=r at_step=bake wafers=12"
	for _, c := range [][3]string{
		{"LOTID,FLOW_ID,OPER,WAFER_QTY\nA,r,bake,12", bake, ""},
		{"Lot No.\tRouting\tCurrent Operation\tQuantity\nA\tr\tbake\t12 pcs", bake, ""},
		{"批號，途程，站點，片數\nA，r，bake，１２片", bake, ""},
		{"ロットID,ルート,工程,枚数,備考\nA,r,bake,12,x", bake, ""},
		{"로트번호,라우트,공정,수량\nA,r,bake,12", bake, ""},
		{"ＬＯＴ＿ＩＤ,ＲＯＵＴＥ,ＳＴＥＰ,ＱＴＹ\nA,r,bake,12", bake, ""},
		{"LOT,PRODUCT,STAGE,QTY\nA,r,bake,12", bake, ""},
		{"LOT|ROUTE|STEP|QTY\n---|-----|----|---\nA|r|bake|12\n\n(1 row affected)", bake, ""},
		{"LOT,ROUTE,STEP,QTY\nA,r,bake,12\nTotal,,,12", bake, "taken for a total"},
		{"LOT,ROUTE,STEP,OPER_DESC,QTY\nA,r,1200,bake,12", bake, "column D (OPER_DESC) gives the at_step"},
		{"ID,LOT_ID,ROUTE,STEP,QTY,WAFER_QTY\n1,A,r,bake,7200,12", bake, "also ignored: E (QTY)"},
		{"LOT,ROUTE,STAGE\nA,r,DIFF", "id=A route=r", "every lot starts at the first step"},
		{"LOT,ROUTE,WHERE\nA,r,bake", "id=A route=r", "--column 'WHERE=at_step'"},
		{"LOT,ROUTE,STEP\nA,r,", "id=A route=r", "this column is empty"},
		{"id,route,wieght\nA,r,2", "id=A route=r", "has the weight 1. If that is wrong, try --column 'wieght=weight'"},
		{"id,route,HOLD_CODE\nA,r,E7", "id=A route=r", "no lot is on hold"},
		{
			"LOT,PATH\nA,r", "",
			"no column gives the lots' route; add one, or say which it is, as in --column 'PATH=route'",
		},
		{"id,route,ON_HOLD\nA,r,Y\nB,r,NotOnHold", "id=A route=r hold=true; id=B route=r hold=false", ""},
		{"id,route,STATE\nA,r,ENG HOLD\nB,r,Wait", "id=A route=r hold=true; id=B route=r", ""},
		{"id,route,STATE\nA,r,SCRAPPED", "id=A route=r", "are run like the others"},
		{"id,route,STATE\nA,r,7", "id=A route=r", `"7" is not known, so its lots are taken to be waiting`},
		{"id,route,STATE\nA,r,RUN", "id=A route=r", "starts its step afresh"},
		{
			"id,route,STATUS,EQP_ID,TRACK_IN_TIME\nA,r,RUN,oven-2,2026/03/04 05:30\nB,r,WAIT,oven-1,2026/03/04 03:00",
			"id=A route=r running=tool=oven-2 since=2026-03-04 05:30; id=B route=r", "",
		},
		{"id,route,EQP_ID\nA,r,oven-2", "id=A route=r", "column C (EQP_ID): this column is not known"},
		{
			"id,route,step,TRACK_OUT_TIME\nA,r,bake,2026-03-04 05:00\nB,r,clean,2026-03-04 05:00",
			"id=A route=r at_step=bake finished=2026-03-04 05:00; id=B route=r at_step=clean", "",
		},
		{"id,route,step,TRACK_OUT_TIME\nA,r,bake,soon", "id=A route=r at_step=bake", "is ignored"},
		{"id,route,DUE_TIME,DUE_DATE\nA,r,143000,2026/03/05", "id=A route=r due=2026-03-05 14:30", ""},
		{"id,route,DUE_DATE,DUE_TIME\nA,r,20260305,14:30", "id=A route=r due=2026-03-05 14:30", ""},
	} {
		lots, messages := readLots(t, dated, []byte(c[0]))
		expect(t, c[0], lots, messages, c[1], c[2])
	}
	lots, messages := readLots(t, "routes: [{name: r}]", []byte("LOT\nA"))
	expect(t, "no route", lots, messages, "id=A route=r", "the scenario's only one")
}

func TestStatedColumns(t *testing.T) {
	const table = "X1,X2,STEP,LEFT (h),Qty\nA,r,clean,2,7200"
	const names = "X1=id|x2=Route|"
	for _, c := range [][3]string{
		{names + "LEFT=due|QTY=ignore", "id=A route=r at_step=clean due=2h", ""},
		{names + "LEFT (h)=due (d)|STEP=type|Qty=priority", "id=A route=r type=clean due=2d priority=7200", ""},
		{names + "LEFT=at_step|QTY=ignore", "id=A route=r at_step=2", "column D (LEFT (h)) gives the at_step"},
		{names + "LFT=due", "", `--column names "LFT", which the header lacks`},
		{names + "LEFT=deu", "", `did you mean "due"?`},
		{names + "LEFT", "", "write HEADER=KEY"},
		{names + "X1=type", "", "has been given a meaning already"},
		{names + "LEFT=id", "", "gives the id already"},
	} {
		lots, messages := readLots(t, dated, []byte(table), strings.Split(c[0], "|")...)
		expect(t, c[0], lots, messages, c[1], c[2])
	}
}

func TestDatesInTables(t *testing.T) {
	inSeconds := strings.Replace(undated, "min", "s", 1)
	for _, c := range []struct{ fab, header, cells, want, message string }{
		{undated, "due", "20260305|202603061430|20260307143000", "2026-03-05|2026-03-06 14:30|2026-03-07 14:30", ""},
		{dated, "due", "260305|260401", "2026-03-05|2026-04-01", "year/month/day"},
		{undated, "due", "20260305.0|２０２６０３０６", "2026-03-05|2026-03-06", ""},
		{dated, "due", "1150305", "2026-03-05", ""},
		{dated, "due", "15032026|1042026", "2026-03-15|2026-04-01", "day/month/year"},
		{undated, "due (mmddyyyy)", "03042026", "2026-03-04", ""},
		{dated, "due", "260305|600", "260305|600", ""},
		{dated, "due (min)", "20260305", "20260305min", ""},
		{inSeconds, "due", "20260305", "20260305", ""},
		{inSeconds, "due date", "20260305", "2026-03-05", ""},
		{dated, "due", "20260305|20260230", "", "is not a date"},
		{dated, "due", "26/03/05|26/04/01", "2026-03-05|2026-04-01", "year/month/day"},
		{dated, "due", "05.03.26", "2026-03-05", ""},
		{dated, "due", "26-Mar-05", "2026-03-05", "year/month/day"},
		{dated, "due", "03/04/26", "", "the day or the month could come first"},
		{undated, "due", "26.03.04", "", "could be 26 March 2004 or 4 March 2026"},
		{undated, "due", "26.03.04|26.03.15", "2026-03-04|2026-03-15", "year/month/day"},
		{undated, "due", "26.03.04|2026-03-15", "2026-03-04|2026-03-15", "year/month/day"},
		{undated, "due", "14.03.26|15.03.26", "2026-03-14|2026-03-15", ""},
		{undated, "due", "14.03.26", "2026-03-14", "is read as day.month.year"},
		{undated, "due", "04-MAR-26", "2026-03-04", ""},
		{undated, "納期（yy/mm/dd）", "26/03/04", "2026-03-04", ""},
		{dated, "due", "13/03/2026|03/14/2026", "", "the table has both"},
	} {
		table := "id,route," + c.header + "\nA,r," + strings.ReplaceAll(c.cells, "|", "\nA,r,")
		lots, messages := readLots(t, c.fab, []byte(table))
		lots = strings.NewReplacer("; id=A route=r due=", "|", "id=A route=r due=", "").Replace(lots)
		expect(t, table, lots, messages, c.want, c.message)
	}
}
