"""Whichever side ends, and however, the other follows."""

import gc
import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest
from conftest import children, living, needs, queue_of, until

import fabhorizon
from fabhorizon.gym import DispatchEnv

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")

ENDLESS = {"horizon": "1000d", "replications": 10000, "workers": 1}
MILP = {"method": "milp", "time_limit": 90, "workers": 1}
READY = "print(flush=True)"
SCRIPTS = {
    "simulating": f"fabhorizon.compare('timelink-area', 'fifo', progress=lambda *_: {READY}, **{ENDLESS})",
    "deciding": f"fabhorizon.compare('timelink-area', lambda lots: ({READY}, time.sleep(600)))",
    "between steps": f"env = DispatchEnv('timelink-area'); env.reset(); {READY}; time.sleep(600)",
    "solving outside": f"{READY}; fabhorizon.solve('castro-p13-r1', **{MILP})",
}


def start(script):
    imports = "import fabhorizon, os, signal, time; from fabhorizon.gym import DispatchEnv\n"
    # A job that a shell has put in the background inherits deafness to Ctrl-C.
    imports += "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    pipe = subprocess.PIPE
    command = [sys.executable, "-c", imports + script]
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True, start_new_session=True)


def needs_cbc():
    needs(shutil.which("cbc"), "cbc on PATH")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("doing", SCRIPTS)
def test_the_program_ends_with_python(doing, how):
    if doing == "solving outside":
        needs_cbc()
    with start(SCRIPTS[doing]) as python:
        try:
            python.stdout.readline()
            started = until(lambda: children(python.pid))
            if doing == "solving outside":
                started += until(lambda: children(started[0]))
        finally:
            os.killpg(python.pid, how)  # to the group, as a terminal sends Ctrl-C
        _, errors = python.communicate()
    if how == signal.SIGINT:
        assert errors.endswith("KeyboardInterrupt\n")
        assert not living().keys() & started
    until(lambda: not living().keys() & started)


def test_a_forked_process_neither_ends_the_program_nor_keeps_it_alive():
    script = f"""
env = DispatchEnv('timelink-area')
env.reset(seed=1)
if os.fork() == 0:
    env.reset(seed=2)
    env.close()
    raise SystemExit
os.wait()
env.step(0)
if os.fork() == 0:
    os.read(0, 1)
    os._exit(0)
{READY}
time.sleep(600)"""
    with start(script) as python:
        assert python.stdout.readline() == "\n"
        started = children(python.pid)
        python.kill()
        until(lambda: len(living().keys() & started) == 1)
    until(lambda: not living().keys() & started)


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_a_policys_exception_comes_through(line, error):
    def broken(lots):
        raise error

    with pytest.raises(error):
        fabhorizon.compare(line, ["rolling", broken], 50)
    assert not children()


def kill_the_program(*_):
    for pid in children():
        os.kill(pid, signal.SIGKILL)
    until(lambda: not children())
    return 0


def test_the_death_of_the_program_is_an_error():
    with pytest.raises(fabhorizon.ProgramError, match="signal 9"):
        fabhorizon.compare("timelink-area", "fifo", progress=kill_the_program, **ENDLESS)
    with pytest.raises(fabhorizon.ProgramError, match="signal 9"):
        fabhorizon.run(queue_of(1, 2), kill_the_program)


def test_a_solver_does_not_outlive_a_killed_program(tmp_path, monkeypatch):
    needs_cbc()
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    solvers = []

    def kill_once_solving():
        solvers.extend(until(lambda: [solver for program in children() for solver in children(program)]))
        kill_the_program()

    killer = threading.Thread(target=kill_once_solving)
    killer.start()
    with pytest.raises(fabhorizon.ProgramError):
        fabhorizon.solve("castro-p13-r1", **MILP)
    killer.join()
    until(lambda: not living().keys() & solvers)


def test_an_environment_recovers_from_the_death_of_its_program(line):
    with DispatchEnv(line) as env:
        want, _ = env.reset(seed=1)
        kill_the_program()
        with pytest.raises(fabhorizon.ProgramError):
            env.step(0)
        assert (env.reset(seed=1)[0] == want).all()


def test_a_dropped_environment_takes_its_program_along(line):
    env = DispatchEnv(line)
    env.reset()
    assert children()
    del env
    gc.collect()
    assert not children()


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (None, "cannot start"),
        ("echo out of memory >&2; exit 3", "status 3:\nout of memory"),
        ("echo Welcome", "does not speak the protocol"),
        (r"""printf 'J\016\0\0\0{"protocol":2}'""", "speaks protocol 2"),
    ],
)
def test_a_wrong_program_is_named(tmp_path, monkeypatch, script, message):
    program = tmp_path / "program"
    if script:
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o700)
    monkeypatch.setenv("FABHORIZON_PROGRAM", str(program))
    with pytest.raises(fabhorizon.ProgramError, match=message):
        fabhorizon.features()
