package guard

import (
	"errors"
	"os"
	"testing"
)

func TestClaimsOverlapWhereTheyLeadToOneFile(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(
		os.MkdirAll("in/deep", 0o777), os.Mkdir("out", 0o777), os.WriteFile("in/Lots.csv", []byte("x"), 0o666),
		os.Symlink("in/deep", "deep"), os.Symlink("in/new.csv", "dangling"), os.Symlink("loop", "loop"),
		os.Link("in/Lots.csv", "out/hard.csv"),
	); err != nil {
		t.Skip("needs links:", err)
	}
	file := Claim{Path: "in/Lots.csv"}
	folder := Claim{Path: "in", Members: []string{"*.csv"}}
	for _, c := range []struct {
		input, output Claim
		overlap       bool
	}{
		{file, Claim{Path: "./in//Lots.csv"}, true},
		{file, Claim{Path: "deep/../Lots.csv"}, true},
		{file, Claim{Path: "out/hard.csv"}, true},
		{file, Claim{Path: "out", Members: []string{"hard.csv"}}, true},
		{file, Claim{Path: "in", Members: []string{"lots.csv"}}, true},
		{folder, Claim{Path: "dangling"}, true},
		{folder, Claim{Path: "in/NEW.CSV"}, true},
		{folder, Claim{Path: "deep/..", Members: []string{"wip.csv"}}, true},
		{file, Claim{Path: "Lots.csv"}, false},
		{file, Claim{Path: "loop"}, false},
		{folder, Claim{Path: "in/report.html"}, false},
		{folder, Claim{Path: "deep", Members: []string{"wip.csv"}}, false},
		{Claim{Path: os.DevNull}, Claim{Path: os.DevNull}, false},
	} {
		var readFirst, writeFirst Ledger
		first := errors.Join(readFirst.Read(c.input), readFirst.Write(c.output))
		second := errors.Join(writeFirst.Write(c.output), writeFirst.Read(c.input))
		if (first != nil) != c.overlap || (second != nil) != c.overlap {
			t.Errorf("%s and %s: got %v and %v, want an overlap: %t", c.input, c.output, first, second, c.overlap)
		}
	}
}
