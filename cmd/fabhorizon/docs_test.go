package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^ *```(\\w*)([^\\n]*)\\n(.*?)^ *```")
	fileTitle   = regexp.MustCompile(`title="([^"/]+)"`)
	invocation  = regexp.MustCompile(`^(?:\$ )?(?:fabhorizon|\./fabhorizon|go run \./cmd/fabhorizon) (.*)`)
	shellWord   = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`)
	quotedPart  = regexp.MustCompile(`'([^']*)'|"([^"]*)"`)
)

// TestDocs follows each page in an empty folder. It runs the commands in sh
// blocks, checks the flags of those in console blocks, and saves a block with
// title="NAME" as that file.
func TestDocs(t *testing.T) {
	root := filepath.Join("..", "..")
	pages, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	must(t, err)
	front, err := filepath.Glob(filepath.Join(root, "*.md"))
	must(t, err)
	commands := 0
	for _, page := range append(front, pages...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text, err := os.ReadFile(page)
			must(t, err)
			t.Chdir(t.TempDir())
			for _, block := range fencedBlock.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r\n", "\n"),
				-1) {
				commands += followBlock(t, block[1], block[2], block[3])
			}
		})
	}
	if commands == 0 {
		t.Error("found no command to run")
	}
}

// followBlock returns the number of commands that it ran.
func followBlock(t *testing.T, language, attributes, body string) (ran int) {
	if title := fileTitle.FindStringSubmatch(attributes); title != nil {
		must(t, os.WriteFile(title[1], []byte(body), 0o666))
	}
	if language != "sh" && language != "console" {
		return 0
	}
	for line := range strings.Lines(strings.ReplaceAll(body, "\\\n", " ")) {
		match := invocation.FindStringSubmatch(strings.TrimSpace(line))
		if match == nil {
			continue
		}
		args, target := splitCommand(match[1])
		if language == "console" {
			// Flags are parsed before --help takes effect, and nothing is run.
			output(t, append(args, "--help")...)
			continue
		}
		printed := output(t, cheapen(args)...)
		if target != "" {
			must(t, os.WriteFile(target, []byte(printed), 0o666))
		}
		ran++
	}
	return ran
}

// splitCommand reads quotes, a comment and a redirection as a shell would.
func splitCommand(line string) (args []string, target string) {
	all := shellWord.FindAllString(line, -1)
	for i, word := range all {
		if word == ">" {
			return args, all[i+1]
		}
		if strings.HasPrefix(word, "#") || word == "|" {
			break
		}
		args = append(args, quotedPart.ReplaceAllString(word, "$1$2"))
	}
	return args, ""
}

// cheapen cuts a command's work with flags that override the page's own.
func cheapen(args []string) []string {
	short := []string{"--horizon", "12h", "--warmup", "0"}
	switch args[0] {
	case "compare", "sweep":
		if slices.Contains(args, "--precision") {
			args = append(args, "--max-replications", "3")
		}
		return slices.Concat(args, short, []string{"--replications", "2"})
	case "tune":
		return slices.Concat(args, short,
			[]string{"--replications", "2", "--search-replications", "1", "--max-candidates", "2"})
	case "forecast":
		return append(args, "--replications", "20")
	case "solve":
		return append(args, "--time-limit", "300ms")
	default:
		return args
	}
}

func TestTheLibraryPageShowsTheRunnableExample(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", "library.md"))
	must(t, err)
	source, err := os.ReadFile(filepath.Join("..", "..", "sim", "study", "example_test.go"))
	must(t, err)
	if _, example, found := strings.Cut(string(source), "func Example"); !found ||
		!strings.Contains(string(page), example) {
		t.Error("docs/library.md and sim/study/example_test.go have drifted apart")
	}
}
