"""The example notebook runs, and shows pictures, formulas and tables."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_the_notebook():
    notebook = nbformat.read(EXAMPLES / "standby.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": EXAMPLES}}).execute()
    chain, mean_time, _, paper, verdicts, _ = (
        cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code"
    )
    assert "<svg" in chain["text/html"] and "<mtable" in chain["text/html"]
    assert r"\frac{2 \lambda + \mu}{\lambda^{2}}" in mean_time["text/latex"]
    assert "<svg" in paper["text/html"]
    assert verdicts["text/html"].count('class="verdict proved"') == 1
    assert verdicts["text/html"].count('class="verdict refuted"') == 1
