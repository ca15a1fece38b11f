"""Exceptions and warnings, and the language's messages in Python's spelling."""

import os
import re
import sys
import warnings
from types import FrameType


class Error(ValueError):
    """Bad input, or an error in Lua code."""

    __module__ = "qroof"


class TraceError(Error, TypeError):
    """A measure did something with its ket that cannot be recorded, such as branching on it."""

    __module__ = "qroof"


class AccuracyWarning(UserWarning):
    """The input was corrected, or the result is less than was asked for, such as a search that did not converge."""

    __module__ = "qroof"


_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r" \(--[\w -]+\)", ""),
        (r"(?<![\w./'])q\.(?=[a-z])", "qroof."),
        (r"(?<![\w:])(m|psi|channel|a|)?:(?=[a-z_]+\b)(?<!\d:)", r"\1."),
        (r"(?<=with_dims)\{\.\.\.\}", "(...)"),
        (r"\{([-\d, ]*)\}", r"[\1]"),
        (r"\{(\[[][\d, ]*\])\}", r"[\1]"),
        (r"\bmath\.huge\b", "math.inf"),
        (r"\bdatum (\d+)", lambda match: f"data[{int(match[1]) - 1}]"),
        (r"\bgot nil\b", "got None"),
        (r"\b(got|subsystem) a table\b", r"\1 a list or a dict"),
        (r"\btrue or false\b", "True or False"),
        (r"`(true|false)`", lambda match: match[0].title()),
    ]
]
_LUA_PLACE = re.compile(r"[^\n]*?:\d+: ")
_PACKAGE = os.path.dirname(__file__) + os.sep


def respelled(text: str) -> str:
    for pattern, replacement in _SPELLINGS:
        text = pattern.sub(replacement, text)  # type: ignore[call-overload]
    return text


def is_about_lua(message: str) -> bool:
    """Such a message names a line of the user's Lua code, and so keeps Lua's spelling and counting."""
    return _LUA_PLACE.match(message) is not None


def warn(message: str) -> None:
    """Warns at the innermost line that is not this package's."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message if is_about_lua(message) else respelled(message), AccuracyWarning, stacklevel=level)
