package table

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestJSONKeepsEachCellsType(t *testing.T) {
	rows := [][]Cell{
		{Text("007"), Text("true"), Text(`="x"`), {}},
		{Count(7), Bool(true), Number(2), Number(math.NaN())},
	}
	for rows, want := range map[*[][]Cell]string{
		&rows: `{"columns":["a","b","c","d"],"rows":[["007","true","=\"x\"",null],` + "\n" + `[7,true,2.0,null]]}`,
		{}:    `{"columns":["a","b","c","d"],"rows":[]}`,
	} {
		var got strings.Builder
		data := Data{Columns: []string{"a", "b", "c", "d"}, Rows: slices.Values(*rows)}
		if err := data.WriteJSON(&got); err != nil {
			t.Fatal(err)
		}
		if got.String() != want+"\n" {
			t.Errorf("got %s, want %s", &got, want)
		}
	}
}
