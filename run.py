"""Run symrel from this checkout, setting up .venv first if need be. It needs only Python 3.11 or later.

python run.py check derivations     any symrel command
python run.py test                  all the tests; further arguments go to pytest
python run.py test --quick          all but the slow ones
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extras):
    """Install the project with these extras, unless that was done for this very pyproject.toml."""
    if not PYTHON.exists() or not any(PYTHON.parent.glob("pip*")):
        step("Creating .venv", sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
    stamp = ENVIRONMENT / f"installed-{extras or 'base'}"
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        project = f".[{extras}]" if extras else "."
        install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", project]
        step("Installing symrel into .venv", PYTHON, *install)
        # An editable install compiles nothing, and where Python may not write bytecode every start would.
        step("Compiling", PYTHON, "-m", "compileall", "-q", "symrel")
        stamp.write_text(wanted)


def step(what, *command):
    """Run one step of the set-up, keeping standard output free for results."""
    print(f"{what} ...", file=sys.stderr, flush=True)
    if subprocess.run(list(map(str, command)), cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(f"{what} failed.")


def hand_over(*arguments):
    """Continue as the Python of .venv, which then gets Ctrl-C and gives the exit status."""
    command = [str(PYTHON), *arguments]
    if os.name == "nt":
        sys.exit(subprocess.run(command).returncode)
    os.execv(PYTHON, command)


def main(arguments):
    """Run the tests, or symrel."""
    if sys.version_info < (3, 11):  # noqa: UP036 (this is the one place that an older Python reaches)
        sys.exit("symrel needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        set_up("test")
        os.chdir(ROOT)
        in_parallel = ["--quiet", "--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
        options = [*in_parallel, "-m", "not slow"] if arguments[1:] == ["--quick"] else arguments[1:]
        hand_over("-m", "pytest", *(options or in_parallel))
    else:
        set_up("cluster" if any(argument.startswith("--scheduler") for argument in arguments) else "")
        hand_over("-P", "-m", "symrel", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
