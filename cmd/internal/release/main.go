// Release builds an archive of fabhorizon for each platform, and their checksums.
// From the repository's root:
//
//	go run ./cmd/internal/release v1.0.0
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

const allPlatforms = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64"

func main() {
	log.SetFlags(0)
	out := flag.String("out", "dist", "the folder for the archives")
	platforms := flag.String("platforms", allPlatforms, "GOOS/GOARCH pairs")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: release [-out DIR] [-platforms LIST] VERSION")
	}
	if err := release(flag.Arg(0), *out, strings.Split(*platforms, ",")); err != nil {
		log.Fatal(err)
	}
}

var validVersion = regexp.MustCompile(`^v?\d[\w.+-]*$`)

func release(version, out string, platforms []string) error {
	if !validVersion.MatchString(version) {
		return fmt.Errorf("%q is no version; write it like v1.0.0", version)
	}
	manual, err := readManual()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, platform := range platforms {
		system, processor, _ := strings.Cut(platform, "/")
		program, err := build(version, system, processor)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		folder := strings.Join([]string{"fabhorizon", version, system, processor}, "_")
		name, pack := folder+".tar.gz", packTar
		if system == "windows" {
			name, pack = folder+".zip", packZip
		}
		var archive bytes.Buffer
		if err := pack(&archive, folder, append([]file{program}, manual...)); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(out, name), archive.Bytes(), 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive.Bytes()), name)
		log.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

func build(version, system, processor string) (file, error) {
	program := file{name: "fabhorizon", mode: 0o755}
	if system == "windows" {
		program.name += ".exe"
	}
	dir, err := os.MkdirTemp("", "release")
	if err != nil {
		return program, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, program.name)
	cmd := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w -X main.release="+version, "-o", path,
		"./cmd/fabhorizon")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor)
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return program, err
	}
	program.data, err = os.ReadFile(path)
	return program, err
}

// readManual collects the documents that travel with the program.
func readManual() ([]file, error) {
	if _, err := os.Stat("go.mod"); err != nil {
		return nil, errors.New("run this from the repository's root")
	}
	var manual []file
	for _, pattern := range []string{"README.md", "LICENSE*", "docs/*.*", "docs/*/*.*"} {
		paths, _ := filepath.Glob(pattern) // the patterns are well formed
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			manual = append(manual, file{filepath.ToSlash(path), 0o644, data})
		}
	}
	return manual, nil
}
