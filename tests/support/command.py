"""Running the `symrel` command as a user does."""

import os
import subprocess
import sys

COMMAND = [sys.executable, "-m", "symrel"]
# Settings of the developer's shell that would change the output.
SHELL_SETTINGS = ("SYMREL_DEBUG", "FORCE_COLOR", "NO_COLOR", "COLUMNS", "TTY_COMPATIBLE")


def environment(**settings):
    kept = {name: value for name, value in os.environ.items() if name not in SHELL_SETTINGS}
    return {**kept, "PYTHONIOENCODING": "utf-8", **settings}


def run_symrel(*arguments, cwd=None, **settings):
    """Run the command to its end, with these settings in its environment."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=environment(**settings), capture_output=True, encoding="utf-8", timeout=600
    )
