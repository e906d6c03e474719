package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/guard"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/saved"
)

// pathFlag is a flag that names something to read or write. Every such flag
// has one of the types below, so that no command can write over its input.
type pathFlag interface {
	pflag.Value
	// claim enters the flag's value, which is not empty, under the flag's name.
	claim(l *guard.Ledger, flag string) error
}

type ledgerKey struct{}

// claimFiles gives a command its ledger, with the paths that its flags name.
func claimFiles(cmd *cobra.Command) error {
	l := &guard.Ledger{}
	cmd.SetContext(context.WithValue(cmd.Context(), ledgerKey{}, l))
	var err error
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if value, isPath := f.Value.(pathFlag); isPath && value.String() != "" && err == nil {
			err = value.claim(l, "--"+f.Name)
		}
	})
	return refusal(err)
}

// ledger has what a running command reads and writes.
func ledger(cmd *cobra.Command) *guard.Ledger {
	return cmd.Context().Value(ledgerKey{}).(*guard.Ledger)
}

func refusal(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// inputFile is a flag that names a file to read.
type inputFile struct{ path *string }

func (f inputFile) String() string { return *f.path }
func (f inputFile) Type() string   { return "FILE" }

func (f inputFile) Set(path string) error {
	*f.path = path
	return nil
}

func (f inputFile) claim(l *guard.Ledger, flag string) error {
	return l.Read(guard.Claim{Flag: flag, Path: *f.path})
}

// outputFile is a flag that names a file to write. A missing folder is refused
// at once, not after hours of simulation.
type outputFile struct{ path *string }

func (f outputFile) String() string { return *f.path }
func (f outputFile) Type() string   { return "FILE" }

func (f outputFile) Set(path string) error {
	if isFolder(path) {
		return fmt.Errorf("%s is a folder; name a file", path)
	}
	if !isFolder(filepath.Dir(path)) {
		return fmt.Errorf("there is no folder %s", filepath.Dir(path))
	}
	*f.path = path
	return nil
}

func (f outputFile) claim(l *guard.Ledger, flag string) error {
	return l.Write(guard.Claim{Flag: flag, Path: *f.path})
}

// outputFolder is a flag that names a folder to write files into.
type outputFolder struct {
	path    *string
	members []string               // as in [guard.Claim]
	admits  func(dir string) error // may refuse a folder for what it holds; optional
}

func (f outputFolder) String() string { return *f.path }
func (f outputFolder) Type() string   { return "DIR" }

func (f outputFolder) Set(path string) error {
	*f.path = path
	return nil
}

func (f outputFolder) claim(l *guard.Ledger, flag string) error {
	// The folder's files are written under the cleaned path.
	claim := guard.Claim{Flag: flag, Path: filepath.Clean(*f.path), Members: f.members}
	err := needsFolder(claim.Path)
	if err == nil && f.admits != nil {
		err = f.admits(claim.Path)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", claim, err)
	}
	return l.Write(claim)
}

// needsFolder refuses a path that cannot become a folder.
func needsFolder(path string) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && !info.IsDir():
		return errors.New(path + " is a file, but a folder is needed")
	case err != nil && filepath.Dir(path) != path:
		return needsFolder(filepath.Dir(path))
	}
	return nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// claimScenarioPart claims a file or folder that a scenario is read from. Any
// table that is added to such a folder changes how the folder is read.
func claimScenarioPart(cmd *cobra.Command, path string) error {
	claim := guard.Claim{Path: path}
	if isFolder(path) {
		claim.Members = []string{"*.csv", "*.tsv", "*.txt", "options.def"}
	}
	return ledger(cmd).Read(claim)
}

// studyFiles are the patterns of a saved study's own files. Reports may lie beside them.
var studyFiles = func() []string {
	const hash = "[0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f]*"
	return []string{"study.json", "study.[0-9]*.json", "scenarios/" + hash + ".json", "results/*-" + hash + "/*"}
}()

// openStudy opens the saved study that a command takes as its input.
func openStudy(cmd *cobra.Command, dir string) (*saved.Folder, error) {
	if isFolder(dir) {
		if err := ledger(cmd).Read(guard.Claim{Path: filepath.Clean(dir), Members: studyFiles}); err != nil {
			return nil, usageError{err}
		}
	}
	folder, err := saved.Open(dir)
	if err != nil {
		return nil, err
	}
	// The study has its own copy, but the user's scenario is no more to be lost here than under compare.
	if _, err := os.Stat(folder.Plan.Source); err == nil && !isFolder(folder.Plan.Source) {
		return folder, refusal(claimScenarioPart(cmd, folder.Plan.Source))
	}
	return folder, nil
}
