"""LaTeX to PDF, by whichever engine is on the PATH."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from symrel.errors import InputError

_ENGINES = ("pdflatex", "lualatex", "xelatex")
_SECONDS_FOR_A_RUN = 600
_MOST_RUNS = 3
_INSTALL = (
    "on Debian or Ubuntu, apt install texlive-latex-recommended texlive-pictures texlive-fonts-recommended lmodern; "
    "on macOS, MacTeX; on Windows, MiKTeX"
)


def tex_engine() -> str:
    """Return the path of a TeX engine, or say what to install."""
    if engine := next(filter(None, map(shutil.which, _ENGINES)), None):
        return engine
    raise InputError(
        f"a PDF needs pdflatex, lualatex or xelatex on the PATH. Install TeX Live ({_INSTALL}), "
        "or use --to html, which needs nothing"
    )


def compile_latex(source: str) -> tuple[bytes, str]:
    """Return the PDF of a document and TeX's log. TeX runs in a folder of its own, and may start no program."""
    command = [tex_engine(), "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "sheet.tex"]
    environment = {**os.environ, "max_print_line": "1000"}
    with TemporaryDirectory() as folder:
        page = Path(folder, "sheet.tex")
        page.write_text(source, encoding="utf-8")
        for _ in range(_MOST_RUNS):
            try:
                run = subprocess.run(
                    command, cwd=folder, env=environment, input=b"", capture_output=True, timeout=_SECONDS_FOR_A_RUN
                )
            except (OSError, subprocess.TimeoutExpired) as error:
                raise InputError(f"TeX could not be run to its end: {error}") from None
            log = run.stdout.decode(errors="replace")
            if run.returncode or not page.with_suffix(".pdf").exists():
                raise InputError(_complaint(log))
            if "Rerun" not in log:
                break
        return page.with_suffix(".pdf").read_bytes(), log


def _complaint(log: str) -> str:
    cause = next((line[1:].strip() for line in log.splitlines() if line.startswith("!")), "it gave no page")
    is_missing = "not found" in cause or "not loadable" in cause
    advice = f"install the missing package ({_INSTALL})" if is_missing else "--to tex gives the source"
    return f"TeX failed: {cause.rstrip('.')}; {advice}"
