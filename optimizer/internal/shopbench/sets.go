package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

var sets = []struct {
	name string
	list func(*bench) ([]instance, error)
}{
	{"maleck-5", func(b *bench) ([]instance, error) { return b.known("maleck-5.", time.Second) }},
	{"maleck-15", func(b *bench) ([]instance, error) { return b.known("maleck-15.", 10*time.Second) }},
	{"maleck-30", func(b *bench) ([]instance, error) { return b.known("maleck-30.", 10*time.Second) }},
	{"lag", func(b *bench) ([]instance, error) { return b.known("-lag-", 5*time.Second) }},
	{"dry-strip", (*bench).dryStrip},
	{"brandimarte", func(b *bench) ([]instance, error) { return b.jobShops("brandimarte/") }},
	{"classic", func(b *bench) ([]instance, error) { return b.jobShops("classic/") }},
	{"industry", func(b *bench) ([]instance, error) { return b.complexShops("industry") }},
	{"random", func(b *bench) ([]instance, error) { return b.complexShops("random") }},
	{"tight-area", func(*bench) ([]instance, error) {
		load := func() (*scenarios.Scenario, error) { return tightArea(300, 1), nil }
		return []instance{{name: "tight-area", limit: time.Second, load: load}, {name: "tight-area", limit: time.Minute, load: load}}, nil
	}},
}

func setNames() []string {
	var names []string
	for _, set := range sets {
		names = append(names, set.name)
	}
	return names
}

func file(path string, overrides ...string) func() (*scenarios.Scenario, error) {
	return func() (*scenarios.Scenario, error) { return scenarios.Load(path, overrides...) }
}

// references makes an instance of each record of a CSV file whose first field
// contains a text, with the reference value from a column.
func references(csvPath, text string, column int, build func(record []string) instance) ([]instance, error) {
	data, err := os.ReadFile(csvPath)
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", csvPath, err)
	}
	var list []instance
	for _, record := range records {
		if len(record) <= column || !strings.Contains(record[0], text) {
			continue
		}
		in := build(record)
		if in.reference, err = strconv.ParseFloat(strings.TrimSpace(record[column]), 64); err != nil {
			return nil, fmt.Errorf("%s: %w", csvPath, err)
		}
		list = append(list, in)
	}
	if len(list) == 0 {
		return nil, fmt.Errorf("%s has no row for %s", csvPath, text)
	}
	return list, nil
}

func (b *bench) known(text string, limit time.Duration) ([]instance, error) {
	return references(filepath.Join(b.scenarios, "values.csv"), text, 3, func(record []string) instance {
		return instance{
			name: strings.TrimSuffix(path.Base(record[0]), ".json") + ", " + record[1], limit: limit,
			load: file(filepath.Join(b.scenarios, record[0]), "optimizer.objective="+record[1]),
		}
	})
}

func (b *bench) dryStrip() ([]instance, error) {
	const limit = 5 * time.Second
	list, err := b.known("dry-strip-8.", limit)
	for _, name := range []string{"dry-strip-36", "dry-strip-72", "dry-strip-144"} {
		for _, method := range []string{"", "aco", "ant-system", "atc-batc", "mbs"} {
			list = append(list, instance{name: name, method: method, limit: limit, load: file(filepath.Join(b.scenarios, "batch", name+".json"))})
		}
	}
	return list, err
}

func (b *bench) jobShops(folder string) ([]instance, error) {
	dir := filepath.Join(b.data, "jobshop")
	return references(filepath.Join(dir, "bounds.csv"), folder, 4, func(record []string) instance {
		return instance{name: path.Base(record[0]), limit: 10 * time.Second, load: file(filepath.Join(dir, record[0]+".txt"))}
	})
}

func (b *bench) complexShops(kind string) ([]instance, error) {
	dir := filepath.Join(b.data, "complex-jobshop")
	return references(filepath.Join(dir, kind+"-results.csv"), kind, 1, func(record []string) instance {
		return instance{name: record[0], limit: time.Minute, load: file(filepath.Join(dir, record[0]+".cjs.input"))}
	})
}
