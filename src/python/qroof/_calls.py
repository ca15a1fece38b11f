"""One call of the language: values on their way to Lua and back, each by the role of its name."""

import inspect
import math
import numbers
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _foreign, _interpreter, _matrix, _traced
from ._catalogue import PARAMETER_ROLES, field_role
from ._errors import Error, is_about_lua, respelled
from ._interpreter import EXPRESSION, FUNCTION, HANDLE, MATRIX, TABLE, Failure, Handle, Interpreter, Interruption
from ._matrix import Dims
from ._records import CLASSES, Record
from ._traced import Traced

Role = str | None

_MOST_NESTING = 32
_INTEGERS = range(-(2**63), 2**63)
_PLAIN = (type(None), bool, float, str)
_RANGE = re.compile(r"the (\w+) must be a whole number from 1 to (\d+), but got (-?\d+)")


def _shifted(value: Any, shift: int) -> Any:
    """Lua takes 1.0 for 1, so whole floats move too."""
    is_whole = isinstance(value, numbers.Real) and not isinstance(value, bool) and value % 1 == 0
    return value + shift if is_whole else value


def _holds_only_numbers(value: Any, depth: int = 0) -> bool:
    if isinstance(value, (list, tuple)):
        return depth < 3 and len(value) > 0 and all(_holds_only_numbers(item, depth + 1) for item in value)
    return isinstance(value, numbers.Number)


class LuaValue:
    """A Lua function, or another value that is no data. It can be passed back to qroof."""

    def __init__(self, handle: Handle, text: str | None) -> None:
        self.handle, self._text = handle, text

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return call(self, [*arguments, options] if options else arguments)

    def __repr__(self) -> str:
        return self._text or "<Lua value>"


class Call:
    """The conversions of one call. `home` is the interpreter that its handles tie it to."""

    def __init__(self, home: Interpreter | None = None, layout: Dims = ()) -> None:
        self.home = home
        # The subsystems of a Qiskit state among the arguments. Plain arrays of its size are laid out as it is.
        self.layout = layout
        self.is_step = False
        self.exceptions: dict[str, BaseException] = {}
        # Keeps handles alive until the call has been made.
        self._handles: list[Handle] = []

    def to_lua(self, value: Any, role: Role = None, depth: int = 0) -> Any:
        if depth > _MOST_NESTING:
            raise Error(f"lists and dicts may be nested at most {_MOST_NESTING} deep")
        if role == "index":
            value = value.tolist() if isinstance(value, (np.ndarray, np.generic)) else value
            value = sorted(value) if isinstance(value, (set, frozenset)) else _shifted(value, 1)
        if type(value) in _PLAIN:
            return value
        if isinstance(value, np.ndarray):
            return self._array_to_lua(value, role, depth)
        if isinstance(value, (int, np.integer)):
            if int(value) not in _INTEGERS:
                raise Error("a whole number must fit in 64 bits")
            return int(value)
        if isinstance(value, Traced):
            return self._traced_to_lua(value)
        if isinstance(value, (list, tuple, range)):
            return self._list_to_lua(value, role, depth)
        if isinstance(value, Record):
            return self._table_to_lua(value._fields, value._type, depth)
        if isinstance(value, Mapping):
            return self._table_to_lua(_foreign.counts_in_order(value), None, depth)
        return self._other_to_lua(value, role, depth)

    def _other_to_lua(self, value: Any, role: Role, depth: int) -> Any:
        if isinstance(value, (np.bool_, str)):
            return bool(value) if isinstance(value, np.bool_) else str.__str__(value)
        if isinstance(value, numbers.Complex):
            return float(value) if isinstance(value, numbers.Real) else _matrix.to_raw(np.asarray(complex(value)))
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if isinstance(value, LuaValue):
            self._adopt(value.handle)
            return value.handle.raw
        if inspect.isfunction(value) and EXPRESSIONS.get(value):
            return EXPRESSION, EXPRESSIONS[value]
        array = _foreign.to_array(value, role == "state", self.layout)
        if isinstance(array, _foreign.Choi):
            return self.to_lua(call("require('qroof.channels.channel').from_choi", array), None, depth)
        if array is not None:
            return self.to_lua(array, role, depth + 1)
        if callable(value):
            return FUNCTION, Callback(value, self)
        raise Error(f"qroof cannot use a value of the type {type(value).__name__}")

    def _adopt(self, handle: Handle) -> None:
        if self.home not in (None, handle.interpreter):
            raise Error("these values belong to different measures or interpreters, and cannot be combined")
        self.home = handle.interpreter
        self._handles.append(handle)

    def _traced_to_lua(self, value: Traced) -> Any:
        if value.ndim > 2:
            raise Error(f"qroof's own functions take arrays of one or two axes, but got the shape {value.shape}")
        handle = value.in_order().handle
        self._adopt(handle)
        self.is_step = True
        return handle.raw

    def _list_to_lua(self, items: Sequence[Any], role: Role, depth: int) -> Any:
        if role in ("matrix", "state") and _holds_only_numbers(items):
            try:
                array = np.array(items, complex)
            except ValueError:
                raise Error("the rows of a matrix must all have one length") from None
            return self._array_to_lua(array, role, depth)
        inner = "matrix" if role in ("list", "kets") else role
        return TABLE, [self.to_lua(item, inner, depth + 1) for item in items], {}, None, None

    def _table_to_lua(self, fields: Mapping[Any, Any], type_name: str | None, depth: int) -> Any:
        named = {}
        for name, field in fields.items():
            if not isinstance(name, str):
                raise Error(f"the keys of a dict must be strings, but got {name!r}")
            named[name] = self.to_lua(field, field_role(name, type_name), depth + 1)
        return TABLE, [], named, type_name, None

    def _array_to_lua(self, array: NDArray[Any], role: Role, depth: int) -> Any:
        if array.dtype == object and array.ndim:
            if any(hasattr(element, "dims") and not isinstance(element, Traced) for element in array.flat):
                return self._list_to_lua(list(array), role, depth)
            whole = _traced.from_elements(array)
            if isinstance(whole, Traced):
                return self._traced_to_lua(whole)
        if array.ndim == 0 or role == "numbers":
            return self.to_lua(array.tolist(), None, depth + 1)
        if array.ndim > 2 or role in ("list", "kets"):
            return self._list_to_lua(list(array), "matrix", depth)
        if self.layout and not any(_matrix.divisions_of(array)):
            size = math.prod(self.layout)
            array = _foreign.reversed_subsystems(array, *(self.layout if n == size else () for n in array.shape))
        return _matrix.to_raw(array)

    def from_lua(self, raw: Any, role: Role = None) -> Any:
        if type(raw) is not tuple:
            return _shifted(raw, -1) if role == "index" else raw
        if raw[0] == MATRIX:
            return _matrix.from_raw(raw, keeps_complex=role == "state")
        if raw[0] == TABLE:
            return self._record_from_lua(raw) if raw[2] or raw[3] else self._list_from_lua(raw[1], role)
        if raw[0] == HANDLE:
            assert self.home
            return Traced(raw, self.home) if raw[1] else LuaValue(Handle(self.home, raw[5]), raw[6])
        return raw[1].function if isinstance(raw[1], Callback) else raw[1]

    def _list_from_lua(self, items: list[Any], role: Role) -> Any:
        if role == "numbers" and items and all(type(item) is float for item in items):
            return np.array(items)
        if role == "kets" and items and all(type(item) is tuple and item[:4] == items[0][:4] for item in items):
            kind, rows, columns, dims = items[0][:4]
            if kind == MATRIX and columns == 1:
                kets = np.frombuffer(bytearray().join(item[5] for item in items), np.complex128)
                return _matrix.divided(kets.reshape(len(items), rows), ((), dims))
        return [self.from_lua(item, role) for item in items]

    def _record_from_lua(self, raw: tuple[Any, ...]) -> Record:
        _, items, fields, type_name, text = raw
        values: dict[Any, Any] = dict(enumerate(map(self.from_lua, items)))
        for name, field in fields.items():
            values[name] = self.from_lua(field, field_role(name, type_name))
        layout = self.layout if type_name == "qroof.result" else ()
        return CLASSES.get(type_name, Record)(values, type_name, text and respelled(text), layout)

    def release(self, raws: Any) -> None:
        """Lets go of the handles in values that nobody will see."""
        for raw in raws:
            if type(raw) is tuple and raw[0] == TABLE:
                self.release([*raw[1], *raw[2].values()])
            elif type(raw) is tuple and raw[0] == HANDLE:
                self.from_lua(raw)

    def results(self, raws: list[Any]) -> Any:
        values = tuple(map(self.from_lua, raws))
        return values if len(values) > 1 else values[0] if values else None

    def exception(self, message: str) -> BaseException:
        """What a Python function raised, if that is what ended the call."""
        for text, exception in self.exceptions.items():
            if text in message:
                return exception
        return Error(message if is_about_lua(message) else _RANGE.sub(_counted_from_zero, respelled(message)))


def _counted_from_zero(match: re.Match[str]) -> str:
    if PARAMETER_ROLES.get(match[1]) != "index":
        return match[0]
    return f"the {match[1]} must be a whole number from 0 to {int(match[2]) - 1}, but got {int(match[3]) - 1}"


# The functions of _language.py, which go back to Lua by name.
EXPRESSIONS: dict[Callable[..., Any], str] = {}


def _wanted_arguments(function: Callable[..., Any]) -> int | None:
    """Lua drops the arguments that a function does not name. One with a default, as in `lambda psi, k=k`, keeps it."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return 1
    count = 0
    for parameter in parameters:
        if parameter.kind == parameter.VAR_POSITIONAL:
            return None
        is_wanted = count == 0 or parameter.default is parameter.empty or parameter.name in ("options", "term")
        if parameter.kind > parameter.POSITIONAL_OR_KEYWORD or not is_wanted:
            break
        count += 1
    return count


class Callback:
    """A Python function as Lua calls it."""

    def __init__(self, function: Callable[..., Any], owner: Call) -> None:
        self.function, self._owner = function, owner
        self._count = _wanted_arguments(function)

    def __call__(self, raws: list[Any]) -> list[Any] | str:
        conversion = Call(self._owner.home)
        try:
            arguments = [conversion.from_lua(raw, "state") for raw in raws[: self._count]]
            conversion.release(raws[len(arguments) :])
            # A formula is tried on special kets, where it may well divide by zero.
            with np.errstate(all="ignore"):
                returned = self.function(*arguments)
            return [conversion.to_lua(value) for value in (returned if type(returned) is tuple else (returned,))]
        except BaseException as exception:
            text = f"{type(exception).__name__} in a Python function: {exception}"
            self._owner.exceptions[text] = exception
            if not isinstance(exception, Exception):
                raise KeyboardInterrupt from None  # which makes Lua stop, where it might have caught an error
            return text


def _layout_of(arguments: Sequence[Any]) -> Dims:
    own = next(filter(None, map(_foreign.qiskit_dims, arguments)), ())
    given = arguments[-1].get("dims") if own and isinstance(arguments[-1], Mapping) else None
    # The option dims may divide a state further. Where it groups subsystems, their order stays.
    if given is not None and _holds_only_numbers(np.asarray(given).tolist()) and np.size(given) >= len(own):
        dims = tuple(int(levels) for levels in np.ravel(given))
        own = dims if math.prod(dims) == math.prod(own) and min(dims) > 0 else own
    return own if len(own) > 1 else ()


def call(function: Any, arguments: Sequence[Any], roles: Sequence[Role] = (), home: Interpreter | None = None) -> Any:
    """Calls a Lua expression or a value. Several results come as a tuple."""
    conversion = Call(home, _layout_of(arguments))
    values = [(EXPRESSION, function) if isinstance(function, str) else conversion.to_lua(function)]
    for index, argument in enumerate(arguments):
        values.append(conversion.to_lua(argument, roles[index] if index < len(roles) else None))
    borrowed = None if conversion.home else _interpreter.borrow()
    conversion.home = interpreter = conversion.home or borrowed
    assert interpreter
    try:
        return conversion.results(interpreter.call(values, conversion.is_step))
    except Failure as failure:
        exception = conversion.exception(str(failure))
    except Interruption as interruption:
        stops = [raised for raised in conversion.exceptions.values() if not isinstance(raised, Exception)]
        exception = stops[0] if stops else interruption.cause
        exception.result = conversion.results(interruption.results or [])  # type: ignore[attr-defined]
    finally:
        conversion.exceptions.clear()
        if borrowed:
            _interpreter.give_back(borrowed)
    raise exception
