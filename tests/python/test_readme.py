"""The README's two programs, and the output that it shows."""

import pathlib
import re

import pytest

import qroof

README = (pathlib.Path(__file__).parents[2] / "README.md").read_text()
NUMBER = r"\d+\.\d+(?:e-\d+)?"


def block(language):
    return re.search(rf"```{language}\n(.*?)```", README, re.DOTALL)[1]


@pytest.mark.parametrize("language", ["python", "lua"])
def test_the_program_prints_what_is_shown(language, capfd):
    if language == "python":
        exec(block("python"), {})
    else:
        qroof.lua(block("lua"))
    printed, shown = capfd.readouterr().out, block("text")
    assert re.sub(NUMBER, "", printed).startswith(re.sub(NUMBER, "", shown))
    for expected, found in zip(re.findall(NUMBER, shown), re.findall(NUMBER, printed), strict=False):
        assert float(found) == pytest.approx(float(expected), abs=1e-6)
