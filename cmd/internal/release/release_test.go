package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func TestZipHoldsItsFiles(t *testing.T) {
	var b bytes.Buffer
	if err := packZip(&b, "top", []file{{"docs/page.md", 0o644, []byte("text")}}); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(b.Bytes()), int64(b.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := fs.ReadFile(archive, "top/docs/page.md"); string(got) != "text" {
		t.Errorf("read %q, error %v", got, err)
	}
}

func TestTheMainJobRunsOnceInstalled(t *testing.T) {
	if os.Getenv("CI") != "true" || runtime.GOOS != "linux" {
		t.Skip("builds everything twice more; runs on Linux when CI=true")
	}
	t.Chdir(filepath.Join("..", "..", ".."))
	root, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	away := t.TempDir()
	run := func(dir, program string, args ...string) string {
		t.Helper()
		cmd := exec.Command(scenariotest.Program(t, program), args...)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOBIN="+away)
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%s %q: %v\n%s", program, args, err, out)
		}
		return string(out)
	}

	if err := release("v0.0.1", away, []string{"linux/" + runtime.GOARCH}); err != nil {
		t.Fatal(err)
	}
	folder := "fabhorizon_v0.0.1_linux_" + runtime.GOARCH
	run(away, "sha256sum", "--check", "SHA256SUMS")
	run(away, "tar", "-xzf", folder+".tar.gz")
	unpacked := filepath.Join(away, folder, "fabhorizon")
	if got := run(away, unpacked, "--version"); got != "fabhorizon version v0.0.1\n" {
		t.Errorf("the archive holds %q", got)
	}

	run(away, "git", "clone", "--quiet", "file://"+root, "clone")
	run(filepath.Join(away, "clone"), "go", "install", "./cmd/fabhorizon")

	for _, program := range []string{unpacked, filepath.Join(away, "fabhorizon")} {
		if got := run(away, program, "compare", "diffusion-area", "--replications", "2"); !strings.Contains(got,
			"rolling") {
			t.Errorf("%s printed:\n%s", program, got)
		}
	}
}
