"""Checks of types and shapes. Each refusal names its argument, and no value is silently changed."""

import numbers
import operator
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

BYTE = np.dtype(np.uint8)


def integer(name: str, value: SupportsIndex, bits: int = 32) -> int:
    """An unsigned integer of so many bits."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if number < 0:
        raise ValueError(f"{name} is {number}; it must not be negative")
    if number >> bits:
        raise ValueError(f"{name} is {number}; it must be below 2**{bits}")
    return number


def each_integer(**values: SupportsIndex) -> list[int]:
    """The values of the keywords, in their order."""
    return [integer(name, value) for name, value in values.items()]


def real(name: str, value: object) -> float:
    """A real number."""
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    return float(value)


def flag(name: str, value: object) -> bool:
    """A truth value."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _integer_array(name: str, value: ArrayLike) -> NDArray[Any]:
    if isinstance(value, bytes):
        return np.frombuffer(value, np.uint8)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of unequal length") from None
    if array.size and array.dtype.kind not in "iu":
        found = array.dtype if array.ndim else type(value).__name__
        raise TypeError(f"{name} must hold integers of up to 64 bits, not {found}")
    return array


def _bounded(name: str, value: ArrayLike, dimensions: int, bits: int) -> NDArray[Any]:
    array = _integer_array(name, value)
    if array.ndim != dimensions:
        raise ValueError(f"{name} has shape {array.shape}; it must be {dimensions}-dimensional")
    for extreme in (array.min(), array.max()) if array.size else ():
        integer(f"an entry of {name}", extreme, bits)
    return array


def integers(name: str, value: ArrayLike) -> list[int]:
    """A list of unsigned integers."""
    return [int(entry) for entry in _bounded(name, value, 1, 32)]


def addresses(name: str, value: ArrayLike, count: int) -> NDArray[np.uint64]:
    """A list of the numbers of words, in an array that has `count`."""
    array = _bounded(name, value, 1, 64).astype(np.uint64)
    if array.size and int(array.max()) >= count:
        raise ValueError(f"an entry of {name} is {array.max()}; the array has {count} words")
    return array


def symbols(name: str, value: ArrayLike) -> bytes:
    """A list of integers below 256."""
    return _bounded(name, value, 1, 8).astype(np.uint8).tobytes()


def symbol_rows(name: str, value: ArrayLike) -> list[bytes]:
    """A matrix of integers below 256."""
    return [row.tobytes() for row in _bounded(name, value, 2, 8).astype(np.uint8)]


def words(name: str, value: object, length: int, *, batch: bool = True) -> NDArray[np.uint8]:
    """One word or a batch, in C order. It is a copy only if the value is not."""
    if isinstance(value, np.ndarray):
        array = value
    elif isinstance(value, bytes | bytearray):
        array = np.frombuffer(value, np.uint8)
    else:
        raise TypeError(f"{name} must be bytes or an array of uint8, not {type(value).__name__}")
    if array.dtype is not BYTE and array.dtype != BYTE:
        raise TypeError(f"{name} must have dtype uint8, not {array.dtype}")
    return _shaped(name, array, length, batch)


def ratios(name: str, value: object, length: int) -> NDArray[np.int8]:
    """The log-likelihood ratios of one word or a batch, in C order."""
    if not isinstance(value, np.ndarray) or value.dtype != np.int8:
        found = value.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise TypeError(
            f"{name} must be an array of int8 in units of 1/4, not {found}; convert natural "
            "logarithms with np.clip(np.rint(4 * ratios), -127, 127).astype(np.int8)"
        )
    return _shaped(name, value, length, True)


def _shaped(name: str, array: NDArray[Any], length: int, batch: bool) -> NDArray[Any]:
    if not 1 <= array.ndim <= 1 + batch or array.shape[-1] != length:
        shapes = f"({length},) or (words, {length})" if batch else f"({length},)"
        raise ValueError(f"{name} has shape {array.shape}; it must be {shapes}")
    return np.ascontiguousarray(array)


def rows(name: str, value: ArrayLike, columns: tuple[str, ...]) -> NDArray[np.int64]:
    """A table with these columns. It may be an empty list, or a flat one if there is one column."""
    array = _integer_array(name, value)
    if array.ndim == 1 and (array.size == 0 or len(columns) == 1):
        array = array.reshape(-1, len(columns))
    if array.shape[1:] != (len(columns),):
        raise ValueError(f"{name} has shape {array.shape}; it must be rows of {', '.join(columns)}")
    if array.dtype == np.uint64 and array.size:
        integer(f"an entry of {name}", array.max(), 63)
    array = np.ascontiguousarray(array, np.int64)
    return array if array.flags.aligned else array.copy()


def word_defects(name: str, value: ArrayLike) -> NDArray[np.int64]:
    """The defects of one word."""
    return rows(name, value, ("cell", "min", "max"))


def batch_rows(
    name: str, value: ArrayLike, columns: tuple[str, ...], of: NDArray[np.uint8]
) -> NDArray[np.int64]:
    """Rows that start with their word. The caller leaves that column out if `of` is one word."""
    if of.ndim == 2:
        return rows(name, value, ("word", *columns))
    given = rows(name, value, columns)
    table = np.zeros((len(given), 1 + len(columns)), np.int64)
    table[:, 1:] = given
    return table
