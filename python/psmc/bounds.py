"""Bounds on how much a code can store while it masks partially stuck cells and corrects errors.

A block has n cells of q levels. Any u of them may be unable to hold level 0, and any t may be read
wrongly. A result of None means no code: an upper bound rules all out, or a lower one promises none.
"""

from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from psmc import _native
from psmc._arguments import each_integer, integer, integers, real

__all__ = [
    "KINDS",
    "Size",
    "asymptotic_rate",
    "fewest_cells",
    "singleton",
    "size",
    "sphere_packing",
]

KINDS: Mapping[str, str] = dict(_native.bound_kinds())
"""The name of every bound, and whether it is "upper", "lower" or about "unmasked" codes."""


class Size:
    """An exact number of messages M, as the functions of this module return it."""

    def __init__(self, _size: _native.Size, _origin: Callable[[], object], /) -> None:
        self._size, self._origin = _size, _origin

    def __reduce__(self) -> tuple[Any, ...]:
        return self._origin, ()

    @property
    def messages(self) -> int:
        """M itself."""
        # int() refuses a string of more than 4,300 digits.
        return int(Decimal(self._size.decimal()))

    @property
    def bits(self) -> int:
        """The whole payload bits that fit."""
        return self._size.bits()

    @property
    def symbols(self) -> float:
        """log_q(M), the payload measured in cells."""
        return self._size.symbols()

    @property
    def rate(self) -> float:
        """log_q(M) / n."""
        return self._size.rate()

    def __repr__(self) -> str:
        return f"<Size of {self.bits} bits, at rate {self.rate:.6f}>"


def _wrap(found: _native.Size | None, origin: Callable[[], object]) -> Size | None:
    return None if found is None else Size(found, origin)


def size(bound: str, q: int, n: int, u: int, t: int) -> Size | None:
    """The value of the bound that has this name in `KINDS`."""
    q, n, u, t = each_integer(q=q, n=n, u=u, t=t)
    return _wrap(_native.size(bound, q, n, u, t), partial(size, bound, q, n, u, t))


def fewest_cells(bound: str, q: int, payload_bits: int, u: int, t: int) -> int | None:
    """The least n at which the bound allows so many bits."""
    q, u, t = each_integer(q=q, u=u, t=t)
    return _native.fewest_cells(bound, q, integer("payload_bits", payload_bits, 64), u, t)


def asymptotic_rate(bound: str, q: int, stuck_share: float, error_share: float) -> float | None:
    """The rate that a "gv-" bound approaches for large n, with u/n and t/n at these shares."""
    shares = real("stuck_share", stuck_share), real("error_share", error_share)
    return _native.asymptotic_rate(bound, integer("q", q), *shares)


def singleton(q: int, floors: ArrayLike, t: int) -> Size | None:
    """The upper bound of Theorem 7, if cell i holds only the levels from `floors[i]` up."""
    q, t = each_integer(q=q, t=t)
    floors = integers("floors", floors)
    return _wrap(_native.singleton(q, floors, t), partial(singleton, q, floors, t))


def sphere_packing(q: int, floors: ArrayLike, t: int) -> Size | None:
    """The upper bound of Theorem 8, if cell i holds only the levels from `floors[i]` up."""
    q, t = each_integer(q=q, t=t)
    floors = integers("floors", floors)
    return _wrap(_native.sphere_packing(q, floors, t), partial(sphere_packing, q, floors, t))
