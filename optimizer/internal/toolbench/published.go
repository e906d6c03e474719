package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/furnace"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// valueColumns are the first columns of values.csv.
var valueColumns = []string{"scenario", "objective", "published", "best_known"}

func readValues(folder string) ([][]string, error) {
	file, err := os.Open(filepath.Join(folder, "values.csv"))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name(), err)
	}
	if len(records) == 0 || len(records[0]) < len(valueColumns) || !slices.Equal(records[0][:len(valueColumns)], valueColumns) {
		return nil, fmt.Errorf("%s: the first line must start with %s", file.Name(), strings.Join(valueColumns, ","))
	}
	return records[1:], nil
}

// published solves each wet-bench and furnace row of values.csv by each method that takes it.
func (o *options) published(ctx context.Context, out io.Writer) error {
	records, err := readValues(o.folder)
	if err != nil {
		return err
	}
	var rows [][]string
	var trials []*trial
	var cells []*string // by trial
	for _, record := range records {
		name := strings.TrimSuffix(path.Base(record[0]), path.Ext(record[0]))
		if !o.rows.MatchString(name) {
			continue
		}
		s, err := scenarios.Load(filepath.Join(o.folder, record[0]), "optimizer.objective="+record[1])
		if err != nil {
			return err
		}
		if !wetbench.Fits(s) && !furnace.Fits(s) {
			continue
		}
		row := append([]string{name, record[2], record[3]}, make([]string, len(o.methods))...)
		for i, method := range o.methods {
			if method == "auto" || wetbench.Fits(s) {
				trials, cells = append(trials, o.trial(name, s, method, 1)), append(cells, &row[3+i])
			}
		}
		if len(cells) > 0 && trials[len(trials)-1].scenario == s {
			rows = append(rows, row)
		}
	}
	if err := o.solveAll(ctx, trials); err != nil {
		return err
	}
	for i, t := range trials {
		*cells[i] = t.cell()
	}
	head := []string{"Instance", "Published", "Best known"}
	for _, method := range o.methods {
		head = append(head, "`"+method+"`: value / bound / time")
	}
	printTable(out, head, rows)
	return nil
}
