package table

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestALongTableGoesOnInTheNextSheet(t *testing.T) {
	long := Data{
		Name: "rows", Columns: []string{"n"}, Rows: slices.Values([][]Cell{{Count(1)}, {Count(2)}, {Count(3)}}),
	}
	var b bytes.Buffer
	if err := writeWorkbook(&b, []Data{long}, 3); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenReader(&b)
	if err != nil {
		t.Fatal(err)
	}
	for sheet, want := range map[string][][]string{"rows": {{"n"}, {"1"}, {"2"}}, "rows 2": {{"n"}, {"3"}}} {
		if got, err := book.GetRows(sheet); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s has %v, %v", sheet, got, err)
		}
	}
}
