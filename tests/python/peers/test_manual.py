"""The notebook, and the examples of the manual's page."""

import pathlib
import re

import jupyter_client
import nbclient
import nbformat

ROOT = pathlib.Path(__file__).parents[3]


def test_the_notebook_runs_in_jupyter(tmp_path):
    notebook = nbformat.read(ROOT / "scripts/examples/sudden_death.ipynb", as_version=4)
    kernel = jupyter_client.AsyncKernelManager(transport="ipc", ip=str(tmp_path / "kernel"))
    nbclient.NotebookClient(notebook, kernel, timeout=600).execute(cleanup_kc=True)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = {kind: content for output in outputs for kind, content in output.get("data", {}).items()}
    assert "entanglement_of_formation in [" in shown["text/html"] and "image/png" in shown
    assert not [output.text for output in outputs if "AccuracyWarning" in output.get("text", "")]


def test_the_examples_run(capsys):
    exec("".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)), {})
    assert "entanglement_of_formation in [" in capsys.readouterr().out
