"""A NumPy array that knows its subsystems."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error
from ._interpreter import MATRIX

Dims = tuple[int, ...]
# For each axis its subsystems, or () if it is undivided.
Divisions = tuple[Dims, ...]


class Matrix(np.ndarray[Any, Any]):
    """A NumPy array that knows its subsystems, and has the methods of qroof's matrices. A ket has one axis.

    Arithmetic, `@`, transposes, copies, `np.kron` and `np.outer` keep the dims. What could reorder the levels forgets
    them, and `with_dims` names them again.
    """

    __module__ = "qroof"
    _divisions: Divisions | None = None

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Callable[..., Any]: ...

    @property
    def row_dims(self) -> Dims:
        """The subsystems of the first axis."""
        return levels_of(self)[0]

    @property
    def column_dims(self) -> Dims:
        """The subsystems of the second axis."""
        return levels_of(self)[1] if self.ndim > 1 else ()

    @property
    def dims(self) -> Dims:
        """The number of levels of each subsystem. Subsystem 0 is the leftmost Kronecker factor."""
        return self.column_dims if self.ndim == 2 and len(self) == 1 else self.row_dims

    @property
    def T(self) -> "Matrix":
        return self.transpose()

    def transpose(self, *axes: Any) -> "Matrix":
        return divided(np.asarray(self).transpose(*axes), None if axes else divisions_of(self)[::-1])

    def copy(self, *arguments: Any, **options: Any) -> "Matrix":
        return divided(np.asarray(self).copy(*arguments, **options), self._divisions)

    def astype(self, *arguments: Any, **options: Any) -> Any:
        return divided(np.asarray(self).astype(*arguments, **options), self._divisions)

    def reshape(self, *shape: Any, **options: Any) -> Any:
        return self._with_unit_axes(np.asarray(self).reshape(*shape, **options))

    def _with_unit_axes(self, array: NDArray[Any]) -> "Matrix":
        """The dims outlast adding and removing axes of length 1."""
        if not self._divisions or array.squeeze().shape != np.asarray(self).squeeze().shape:
            return divided(array, None)
        remaining = iter(dims for dims, length in zip(self._divisions, self.shape, strict=False) if length != 1)
        return divided(array, tuple(() if length == 1 else next(remaining) for length in array.shape))

    def __getitem__(self, key: Any) -> Any:
        part = np.asarray(self)[key]
        if not isinstance(part, np.ndarray):
            return part
        keys = key if isinstance(key, tuple) else (key,)
        if not all(k is None or type(k) is int or type(k) is slice and k == slice(None) for k in keys):
            return divided(part, None)
        remaining = iter(divisions_of(self))
        picked = [(k, () if k is None else next(remaining)) for k in keys]
        return divided(part, (*(dims for k, dims in picked if type(k) is not int), *remaining))

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        outputs = options.get("out")
        if outputs:
            options["out"] = tuple(map(_bare, outputs))
        result = getattr(ufunc, method)(*map(_bare, inputs), **options)
        if type(result) is not np.ndarray:
            return result
        if outputs:
            return outputs[0]
        if method != "__call__":
            return divided(result, None)
        return divided(result, _of_product(*inputs) if ufunc is np.matmul else _of_elementwise(inputs, result.shape))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        result = super().__array_function__(function, types, arguments, options)
        if not isinstance(result, np.ndarray) or result.dtype == object:
            return result
        if function in _RULES and len(arguments) == 2:
            return divided(result, _RULES[function](*arguments))
        return result if isinstance(result, Matrix) else divided(result, None)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Matrix._restored, (np.asarray(self), self._divisions)

    @staticmethod
    def _restored(array: NDArray[Any], divisions: Divisions | None) -> "Matrix":
        return divided(array, divisions)

    def __copy__(self) -> "Matrix":
        return self.copy()

    def __deepcopy__(self, memo: Any) -> "Matrix":
        return self.copy()

    def __repr__(self) -> str:
        text = np.array2string(np.asarray(self), separator=", ", prefix="Matrix(")
        return f"Matrix({text}, dims={self.dims})" if self.ndim and len(self.dims) > 1 else f"Matrix({text})"


Matrix._restored.__module__ = "qroof"


def _bare(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, Matrix) else value


def divided(array: NDArray[Any], divisions: Divisions | None) -> Matrix:
    matrix = array.view(Matrix)
    matrix._divisions = divisions
    return matrix


def divisions_of(value: Any) -> Divisions:
    """Assigning to `shape` leaves divisions that no longer fit, which count for nothing."""
    shape = value.shape if isinstance(value, np.ndarray) else np.shape(value)
    known = value._divisions if isinstance(value, Matrix) else None
    if (
        known
        and len(known) == len(shape)
        and all(not d or math.prod(d) == n for d, n in zip(known, shape, strict=True))
    ):
        return known
    return ((),) * len(shape)


def levels_of(value: Any) -> Divisions:
    return tuple(dims or (length,) for dims, length in zip(divisions_of(value), np.shape(value), strict=True))


def _of_elementwise(inputs: Sequence[Any], shape: tuple[int, ...]) -> Divisions:
    """An axis keeps the subsystems on which the operands agree."""
    found: list[set[Dims]] = [set() for _ in shape]
    for operand in inputs:
        if isinstance(operand, Matrix) and operand._divisions:
            for options, dims in zip(reversed(found), reversed(divisions_of(operand)), strict=False):
                if len(dims) > 1:
                    options.add(dims)
    return tuple(options.pop() if len(options) == 1 else () for options in found)


def _of_product(a: Any, b: Any) -> Divisions | None:
    """A square factor leaves the other's subsystems in place."""
    left, right = divisions_of(a), divisions_of(b)
    if not (0 < len(left) <= 2 and 0 < len(right) <= 2):
        return None
    rows = [right[0] if len(dims) < 2 and len(a) == len(b) else dims for dims in left[:-1]]
    columns = [left[-1] if len(dims) < 2 and len(b) == len(b[0]) else dims for dims in right[1:]]
    return (*rows, *columns)


def _of_kron(a: Any, b: Any) -> Divisions | None:
    if np.ndim(a) != np.ndim(b):
        return None
    return tuple(tuple(n for n in (*x, *y) if n > 1) for x, y in zip(levels_of(a), levels_of(b), strict=True))


def _of_outer(a: Any, b: Any) -> Divisions | None:
    return (*divisions_of(a), *divisions_of(b)) if np.ndim(a) == np.ndim(b) == 1 else None


_RULES: dict[Any, Callable[[Any, Any], Divisions | None]] = {
    np.dot: _of_product,
    np.kron: _of_kron,
    np.outer: _of_outer,
}


def stored_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    """The rows and columns in which the language holds an array: one axis is a column."""
    return (math.prod(shape), 1) if len(shape) < 2 else (math.prod(shape[:-1]), shape[-1])


def to_raw(array: NDArray[Any]) -> tuple[Any, ...]:
    if np.ma.is_masked(array) if type(array) not in (np.ndarray, Matrix) else False:
        raise Error("an array with masked elements cannot be used; fill them first")
    try:
        elements = np.asarray(array).astype(np.complex128, casting="unsafe" if array.dtype == object else "same_kind")
    except (TypeError, ValueError) as error:
        raise Error(f"an array must hold numbers, but this one has the dtype {array.dtype}") from error
    divisions = divisions_of(array) if array.ndim <= 2 else ()
    if array.shape == (1,):
        divisions = ((1,),)  # without a subsystem it would be a scalar
    elif array.ndim == 2 and divisions[0] and not divisions[1]:
        divisions = (divisions[0], (array.shape[1],) if array.shape[1] > 1 else ())
    return (MATRIX, *stored_shape(array.shape), *(*divisions, (), ())[:2], elements.tobytes())


def from_raw(raw: tuple[Any, ...], keeps_complex: bool = False) -> Any:
    """A column has one axis, and a matrix whose elements are all real has a real dtype."""
    _, rows, columns, row_dims, column_dims, elements = raw
    array: NDArray[Any] = np.frombuffer(elements, np.complex128)
    if not keeps_complex and not np.count_nonzero(array.imag):
        array = array.real.copy()
    if not row_dims and not column_dims:
        return array[0]
    if columns == 1:
        return divided(array, (row_dims,))
    return divided(array.reshape(rows, columns), (row_dims, column_dims))
