package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

func init() { register(newData) }

// dataSet is a data set by other people, which the project does not ship.
type dataSet struct {
	name   string
	sample string // a file that shows it to be there
	where  string
}

var (
	jobShopData = dataSet{"job shops", "mk01.txt",
		"git clone https://github.com/ScheduleOpt/benchmarks (CC BY-SA 4.0)"}
	complexData = dataSet{"complex job shops", "industry01.cjs.input",
		"git clone https://github.com/sebastian-knopp/cjs-instances"}
	smt2020Data = dataSet{"SMT2020", "HVLM/tool.txt",
		"unpack release 1.0 from https://p2schedgen.fernuni-hagen.de into folders named HVLM and LVHM, " +
			"with AutoSched's reports in a folder autosched_reports in each"}
	mimacData = dataSet{"MIMAC 4r", "fab4r.txt",
		"git clone https://github.com/jasima-simulator/jasima-simcore (Apache-2.0)"}
)

func newData() *cobra.Command {
	var data dataFolder
	cmd := &cobra.Command{
		Use:   "data",
		Short: "Say where to get other people's data sets, and which are in place",
		Args:  cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			out := cmd.OutOrStdout()
			fmt.Fprintf(out, "Put these anywhere under the folder %q, as they are published.\n\n", data.root)
			for _, set := range []dataSet{jobShopData, complexData, smt2020Data, mimacData} {
				state := "missing"
				if path, err := data.find(set, set.sample); err == nil {
					state = "found " + path
				}
				fmt.Fprintf(out, "%s: %s\n  %s\n", set.name, state, set.where)
			}
		},
	}
	data.addFlag(cmd)
	return cmd
}

// dataFolder holds the data sets in any layout. Files are found by name.
type dataFolder struct {
	root  string
	files []string // sorted, with slashes; nil until needed
}

func (d *dataFolder) addFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&d.root, "data", "data", "the `FOLDER` with other people's data sets; see \"fabbench data\"")
}

// find is the first file whose path ends in one of the given ways. The error
// says where to get the data set.
func (d *dataFolder) find(set dataSet, endings ...string) (string, error) {
	for _, ending := range endings {
		for _, path := range d.list() {
			if strings.HasSuffix("/"+path, "/"+ending) {
				return filepath.Join(d.root, filepath.FromSlash(path)), nil
			}
		}
	}
	return "", fmt.Errorf("there is no %s under the folder %q (see --data); to get the %s, go there and %s",
		endings[0], d.root, set.name, set.where)
}

func (d *dataFolder) list() []string {
	if d.files != nil {
		return d.files
	}
	// A folder that cannot be read has no files, and find then says what to do.
	_ = fs.WalkDir(os.DirFS(d.root), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fs.SkipDir
		case entry.IsDir() && entry.Name() == ".git":
			return fs.SkipDir
		case !entry.IsDir():
			d.files = append(d.files, path)
		}
		return nil
	})
	slices.Sort(d.files)
	return d.files
}
