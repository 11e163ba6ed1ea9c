"""Stores data in worn multi-level memory: masks partially stuck cells and corrects random errors.

A `Codec` writes and reads words in bulk, and `plan` sizes one. An `Array` is a memory that wears,
and a `Controller` does its write-verify for cells of your own.
`psmc.reference` has the paper's constructions over any alphabet, and `psmc.bounds` has its bounds.
"""

from psmc import _native, bounds, reference
from psmc._access import Access
from psmc._array import Array, Totals
from psmc._codec import Codec, Info, plan
from psmc._controller import Controller, Findings
from psmc._native import DefectMap
from psmc._spreads import Spread, load_spreads
from psmc._status import LostError, Status

__all__ = [
    "Access",
    "Array",
    "Codec",
    "Controller",
    "DefectMap",
    "Findings",
    "Info",
    "LostError",
    "Spread",
    "Status",
    "Totals",
    "bounds",
    "load_spreads",
    "plan",
    "reference",
]
__version__: str = _native.VERSION
