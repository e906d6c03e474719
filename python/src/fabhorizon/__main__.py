"""The `fabhorizon` command, which hands over to the program that the package carries."""

import os
import signal
import subprocess
import sys

from ._pipe import program


def main() -> None:
    command = [program(), *sys.argv[1:]]
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, lambda *_: None)  # the program gets Ctrl-C too, and decides
        sys.exit(subprocess.call(command))
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
