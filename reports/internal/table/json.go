package table

import (
	"encoding/json"
	"io"
	"strconv"
)

// WriteJSON writes the table as an object of columns and rows. Unlike CSV, it
// tells text from numbers and truth values. An empty cell is null.
func (d Data) WriteJSON(w io.Writer) error {
	columns, err := json.Marshal(d.Columns)
	if err != nil {
		return err
	}
	text := append([]byte(`{"columns":`), columns...)
	text = append(text, `,"rows":[`...)
	opening := "["
	for row := range d.Rows {
		text = append(text, opening...)
		opening = ",\n["
		for i, cell := range row {
			if i > 0 {
				text = append(text, ',')
			}
			text = cell.appendJSON(text)
		}
		if _, err := w.Write(append(text, ']')); err != nil {
			return err
		}
		text = text[:0]
	}
	_, err = w.Write(append(text, "]}\n"...))
	return err
}

func (c Cell) appendJSON(text []byte) []byte {
	switch {
	case c.isNumber:
		text = strconv.AppendFloat(text, c.number, 'f', -1, 64)
		// Readers then give a column of times one type, whether or not they are all whole.
		if !c.isCount && c.number == float64(int64(c.number)) {
			text = append(text, ".0"...)
		}
		return text
	case c.isBool:
		return append(text, c.text...)
	case c.text == "":
		return append(text, "null"...)
	default:
		quoted, _ := json.Marshal(c.text) // a string cannot fail
		return append(text, quoted...)
	}
}
