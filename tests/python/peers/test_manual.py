"""The notebook, and the examples of the manual's page."""

import pathlib
import re

import nbclient
import nbformat

ROOT = pathlib.Path(__file__).parents[3]


def test_the_notebook_runs_in_jupyter():
    notebook = nbformat.read(ROOT / "scripts/examples/sudden_death.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = {kind: content for output in outputs for kind, content in output.get("data", {}).items()}
    assert "entanglement_of_formation in [" in shown["text/html"] and "image/png" in shown
    assert not [output.text for output in outputs if "AccuracyWarning" in output.get("text", "")]


def test_the_examples_run(capsys):
    exec("".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)), {})
    assert "entanglement_of_formation in [" in capsys.readouterr().out
