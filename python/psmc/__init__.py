"""Stores data in worn multi-level memory: masks partially stuck cells and corrects random errors.

A `Codec` writes and reads words in bulk, and `plan` sizes one. An `Array` is a memory that wears.
`psmc.reference` has the paper's constructions over any alphabet, and `psmc.bounds` has its bounds.
"""

from psmc import _native, bounds, reference
from psmc._array import Access, Array, Totals
from psmc._codec import Codec, Info, plan
from psmc._native import DefectMap
from psmc._status import LostError, Status

__all__ = [
    "Access",
    "Array",
    "Codec",
    "DefectMap",
    "Info",
    "LostError",
    "Status",
    "Totals",
    "bounds",
    "plan",
    "reference",
]
__version__: str = _native.VERSION
