"""Builds the fabhorizon program into the wheel, and puts its source into the sdist."""

import json
import os
import platform
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

MAIN = "./cmd/fabhorizon"

# Without cgo the program needs no C library, so one Linux wheel suits every distribution.
# The oldest macOS is that of the Go release in go.mod.
PLATFORM_TAGS = {
    ("linux", "amd64"): "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    ("linux", "arm64"): "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    ("darwin", "amd64"): "macosx_12_0_x86_64",
    ("darwin", "arm64"): "macosx_12_0_arm64",
    ("windows", "amd64"): "win_amd64",
    ("windows", "arm64"): "win_arm64",
}
GO_PROCESSORS = {"x86_64": "amd64", "aarch64": "arm64"}


def target() -> tuple[str, str]:
    """The platform to build for: this Python's, unless GOOS or GOARCH names another."""
    machine = platform.machine().lower()
    system = os.environ.get("GOOS") or platform.system().lower()
    return system, os.environ.get("GOARCH") or GO_PROCESSORS.get(machine, machine)


class ProgramHook(BuildHookInterface):  # type: ignore[type-arg]
    scratch: tempfile.TemporaryDirectory[str] | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name == "sdist":
            for path in self.sources():
                build_data["force_include"][str(path)] = f"go/{path.relative_to(self.module).as_posix()}"
            return
        system, processor = target()
        name = "fabhorizon.exe" if system == "windows" else "fabhorizon"
        if version == "editable":
            self.build(Path(self.root, "src", "fabhorizon", "bin", name))
        else:
            self.scratch = tempfile.TemporaryDirectory()
            program = Path(self.scratch.name, name)
            self.build(program)
            build_data["force_include"][str(program)] = f"fabhorizon/bin/{name}"
        build_data["pure_python"] = False
        if (system, processor) in PLATFORM_TAGS:
            build_data["tag"] = f"py3-none-{PLATFORM_TAGS[system, processor]}"
        else:
            build_data["infer_tag"] = True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.scratch:
            self.scratch.cleanup()

    @property
    def module(self) -> Path:
        """The Go module: inside an unpacked sdist, or else the repository."""
        root = Path(self.root).resolve()
        for folder in root / "go", root.parent:
            if (folder / "go.mod").is_file():
                return folder
        raise RuntimeError("the Go source is missing; build from a whole clone of fabhorizon, or from its sdist")

    def go(self, *args: str, **variables: str) -> str:
        program = shutil.which("go")
        if program is None:
            raise RuntimeError("building fabhorizon needs Go 1.26 or later on PATH; a built wheel needs no Go")
        environment = {**os.environ, "CGO_ENABLED": "0", "GOWORK": "off", **variables}
        return subprocess.check_output([program, *args], cwd=self.module, env=environment, encoding="utf-8")

    def build(self, program: Path) -> None:
        system, processor = target()
        stamp = f"-ldflags=-s -w -X main.release=v{self.metadata.version}"
        self.go("build", "-trimpath", "-buildvcs=false", stamp, "-o", str(program), MAIN, GOOS=system, GOARCH=processor)

    def sources(self) -> Iterator[Path]:
        """The module's files that the program is built from, on any platform."""
        yield self.module / "go.mod"
        yield self.module / "go.sum"
        kinds = ["GoFiles", "IgnoredGoFiles", "EmbedFiles"]
        listed = self.go("list", "-deps", "-buildvcs=false", "-json=Dir,Module," + ",".join(kinds), MAIN)
        # Go prints one object after another.
        for package in json.loads("[" + listed.replace("}\n{", "},{") + "]"):
            if package.get("Module", {}).get("Main"):
                names = [name for kind in kinds for name in package.get(kind, [])]
                yield from (Path(package["Dir"], name).resolve() for name in names if not name.endswith("_test.go"))
