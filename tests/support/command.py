"""Running the `symrel` command as a user does."""

import os
import subprocess
import sys

COMMAND = [sys.executable, "-m", "symrel"]
# Settings of the developer's shell that would change the output.
_UNWANTED = ("SYMREL_DEBUG", "FORCE_COLOR", "NO_COLOR", "COLUMNS", "TTY_COMPATIBLE")


def environment(**settings):
    kept = {name: value for name, value in os.environ.items() if name not in _UNWANTED}
    return {**kept, "PYTHONIOENCODING": "utf-8", **settings}


def run_symrel(*arguments, cwd=None, merged=False, **settings):
    """Run the command to its end. With `merged`, its standard error is part of its standard output."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        env=environment(**settings),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT if merged else subprocess.PIPE,
        encoding="utf-8",
        timeout=600,
    )
