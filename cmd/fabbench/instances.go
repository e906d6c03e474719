package main

import (
	"bytes"
	"embed"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

//go:embed instances
var shipped embed.FS

// instance is one problem to solve.
type instance struct {
	name      string
	published string  // the paper's value, as printed
	reference float64 // the best known value; 0 for none
	load      func() (*scenarios.Scenario, error)
}

// instanceSets lists the instances of each set.
var instanceSets = map[string]func(*dataFolder) ([]instance, error){
	"maleck-5":    papers("maleck-5."),
	"maleck-15":   papers("maleck-15."),
	"maleck-30":   papers("maleck-30."),
	"wet-etch":    papers("wet-etch/"),
	"furnace":     papers("furnace/"),
	"lag":         lagShops,
	"dry-strip":   dryStrip,
	"brandimarte": jobShops(numbered("mk%02d", 15), "%s", brandimarteFiles...),
	"classic":     jobShops(append(lawrence(), fisherThompson...), "%s", classicFiles...),
	"dauzere":     jobShops(numbered("%02da", 18), "dpp%s", dauzereFiles...),
	"hurink-e":    jobShops(hurink(), "%s_edata", "edata/%s.txt"),
	"hurink-r":    jobShops(hurink(), "%s_rdata", "rdata/%s.txt"),
	"hurink-v":    jobShops(hurink(), "%s_vdata", "vdata/%s.txt"),
	"industry":    complexShops("industry"),
	"random":      complexShops("random"),
	"tight-area": func(*dataFolder) ([]instance, error) {
		return []instance{
			{name: "tight-area", load: func() (*scenarios.Scenario, error) { return tightArea(300, 1), nil }},
		}, nil
	},
}

var (
	fisherThompson = []string{"ft06", "ft10", "ft20"}
	// Hurink's flexible shops have the same names as the classic ones, in other folders.
	classicFiles = []string{"Lawrence1984/%s.txt", "FisherThompson1963/%s.txt", "classic/%s.txt"}
	// The published repository has these a second time, in another format, under fajsp.
	brandimarteFiles = []string{"fjsp/Brandimarte1993/%s.txt", "%s.txt"}
	dauzereFiles     = []string{"fjsp/DauzerePeresPaulli1994/%s.txt", "%s.txt"}
)

func lawrence() []string { return numbered("la%02d", 40) }

func hurink() []string {
	names := append(lawrence(), fisherThompson...)
	names = append(names, numbered("abz%d", 9)[4:]...)
	names = append(names, numbered("car%d", 8)...)
	return append(names, numbered("orb%d", 10)...)
}

func numbered(format string, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprintf(format, i+1)
	}
	return names
}

// listSets reads every list first, so that a missing file shows at once.
func listSets(data *dataFolder, names []string) ([][]instance, error) {
	lists := make([][]instance, len(names))
	for i, name := range names {
		list, known := instanceSets[name]
		if !known {
			return nil, fmt.Errorf("there is no set %q; see --help", name)
		}
		var err error
		if lists[i], err = list(data); err != nil {
			return nil, fmt.Errorf("set %s: %w", name, err)
		}
	}
	return lists, nil
}

func loadShipped(file string, overrides ...string) func() (*scenarios.Scenario, error) {
	return func() (*scenarios.Scenario, error) {
		text, err := shipped.ReadFile("instances/" + file)
		if err != nil {
			return nil, err
		}
		return scenarios.Parse(path.Base(file), text, overrides...)
	}
}

// papers lists the rows of values.csv whose file name contains a text.
func papers(text string) func(*dataFolder) ([]instance, error) {
	const file, objective, published, bestKnown = 0, 1, 2, 3
	return func(*dataFolder) ([]instance, error) {
		values, err := shipped.ReadFile("instances/values.csv")
		if err != nil {
			return nil, err
		}
		records, err := csv.NewReader(bytes.NewReader(values)).ReadAll()
		if err != nil {
			return nil, err
		}
		var list []instance
		for _, record := range records {
			if !strings.Contains(record[file], text) {
				continue
			}
			in := instance{
				name: strings.TrimSuffix(path.Base(record[file]), ".json"), published: record[published],
				load: loadShipped(record[file], "optimizer.objective="+record[objective]),
			}
			if strings.HasPrefix(in.name, "maleck") {
				in.name += ", " + record[objective]
			}
			if in.reference, err = strconv.ParseFloat(record[bestKnown], 64); err != nil {
				return nil, err
			}
			list = append(list, in)
		}
		return list, nil
	}
}

func dryStrip(data *dataFolder) ([]instance, error) {
	list, err := papers("dry-strip-8.")(data)
	for _, name := range []string{"dry-strip-36", "dry-strip-72", "dry-strip-144"} {
		list = append(list, instance{name: name, load: loadShipped("batch/" + name + ".json")})
	}
	return list, err
}

// lagShops are classic job shops in which a job may wait only a multiple of its
// mean process time between two steps. A name ends in that multiple.
func lagShops(data *dataFolder) ([]instance, error) {
	list, err := papers("-lag-")(data)
	if err != nil {
		return nil, err
	}
	for i := range list {
		shop, suffix, _ := strings.Cut(list[i].name, "-lag-")
		multiple, err := strconv.ParseFloat(suffix, 64)
		if err != nil {
			return nil, err
		}
		file, err := findShop(data, shop, classicFiles)
		if err != nil {
			return nil, err
		}
		list[i].load = func() (*scenarios.Scenario, error) {
			s, err := scenarios.Load(file)
			if err == nil {
				limitWaits(s, multiple)
			}
			return s, err
		}
	}
	return list, nil
}

func limitWaits(s *scenarios.Scenario, multiple float64) {
	for r := range s.Routes {
		route := &s.Routes[r]
		var work scenarios.Time
		for _, step := range route.Steps {
			work += step.Options[0].Time.Expected()
		}
		limit := scenarios.Time(multiple*float64(work)/float64(len(route.Steps))) / scenarios.Minute * scenarios.Minute
		for to := scenarios.StepID(1); int(to) < len(route.Steps); to++ {
			link := scenarios.Timelink{From: to - 1, To: to, Limit: limit, OnMiss: scenarios.ScrapLot}
			route.Timelinks = append(route.Timelinks, link)
		}
	}
}

func findShop(data *dataFolder, name string, files []string) (string, error) {
	endings := make([]string, len(files))
	for i, format := range files {
		endings[i] = fmt.Sprintf(format, name)
	}
	return data.find(jobShopData, endings...)
}

// jobShops lists job shops by the formats of their published name and of their files.
func jobShops(names []string, title string, files ...string) func(*dataFolder) ([]instance, error) {
	return func(data *dataFolder) ([]instance, error) {
		best, err := bestMakespans(data)
		if err != nil {
			return nil, err
		}
		var list []instance
		for _, name := range names {
			file, err := findShop(data, name, files)
			if err != nil {
				return nil, err
			}
			name = fmt.Sprintf(title, name)
			list = append(list, instance{name: name, reference: best[name], load: loadFile(file)})
		}
		return list, nil
	}
}

func loadFile(file string) func() (*scenarios.Scenario, error) {
	return func() (*scenarios.Scenario, error) { return scenarios.Load(file) }
}

// bestMakespans reads the best known upper bounds that come with the job shops:
// the repository's bks.json files, or a bounds.csv whose fifth column has them.
func bestMakespans(data *dataFolder) (map[string]float64, error) {
	const upperColumn = 4
	best := map[string]float64{}
	if file, err := data.find(jobShopData, "bounds.csv"); err == nil {
		if best, err = readReferences(file, upperColumn); err != nil {
			return nil, err
		}
	}
	for _, folder := range []string{"jobshop", "flexible-jobshop"} {
		file, missing := data.find(jobShopData, folder+"/solutions/bks.json")
		if missing != nil {
			continue
		}
		text, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		var entries []struct {
			Instance string  `json:"instance"`
			Upper    float64 `json:"upper_bound"`
		}
		if err := json.Unmarshal(text, &entries); err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		for _, entry := range entries {
			best[entry.Instance] = entry.Upper
		}
	}
	return best, nil
}

// readReferences reads a column of a CSV file with a header, by the name in the first.
func readReferences(file string, column int) (map[string]float64, error) {
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	values := map[string]float64{}
	for i := 1; i < len(records); i++ {
		record := records[i]
		if len(record) <= column {
			return nil, fmt.Errorf("%s: line %d has no column %d", file, i+1, column+1)
		}
		if values[path.Base(record[0])], err = strconv.ParseFloat(strings.TrimSpace(record[column]), 64); err != nil {
			return nil, fmt.Errorf("%s: line %d: %w", file, i+1, err)
		}
	}
	return values, nil
}

func complexShops(kind string) func(*dataFolder) ([]instance, error) {
	return func(data *dataFolder) ([]instance, error) {
		// Without the authors' results the instances still run, with no reference.
		var results map[string]float64
		if file, err := data.find(complexData, kind+"-results.csv"); err == nil {
			if results, err = readReferences(file, 1); err != nil {
				return nil, err
			}
		}
		var list []instance
		for _, name := range numbered(kind+"%02d", 15) {
			file, err := data.find(complexData, name+".cjs.input")
			if err != nil {
				return nil, err
			}
			list = append(list, instance{name: name, reference: results[name], load: loadFile(file)})
		}
		return list, nil
	}
}
