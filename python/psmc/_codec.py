"""The codec and its planner."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from psmc import _native
from psmc._arguments import BYTE, batch_rows, flag, integer, ratios, word_defects, words
from psmc._native import DefectMap
from psmc._status import LostError, batch_loss_message

Bytes: TypeAlias = bytes | bytearray
Words: TypeAlias = NDArray[np.uint8]
Reports: TypeAlias = NDArray[np.void]
Maps: TypeAlias = DefectMap | Sequence[DefectMap | None]


@dataclass(frozen=True, kw_only=True)
class Info:
    """The sizes and proven guarantees of a code.

    A word has `cells` cells in `stored_bytes` bytes. Every payload is stored with a margin of
    `errors` if `stuck` cells each lost one level and `fully_stuck` more have any range. A read
    corrects `radius` errors, forced cells included. `miscorrection` is the share of the words with
    more errors than that which read as other data, with success. LDPC has a radius of 0, and
    promises no number of defects or errors.
    """

    levels: int
    payload_bytes: int
    errors: int
    cells: int
    stored_bytes: int
    radius: int
    stuck: int
    fully_stuck: int
    mask_rows: int
    scheme: str
    miscorrection: float


_FORMATS = {"any-level": 1, "drift": 2, "ldpc": 3}


def _format_and_errors(format: int | str, errors: int | None) -> dict[str, int]:
    if isinstance(format, str) and format not in _FORMATS:
        raise ValueError(f"format must be one of {', '.join(map(repr, _FORMATS))}, not {format!r}")
    number = _FORMATS[format] if isinstance(format, str) else format
    if errors is None and number != _FORMATS["ldpc"]:
        raise TypeError("errors must be given, unless format is 'ldpc'")
    return dict(format=number, errors=0 if errors is None else errors)


def _config(scheme: str, layout: str, detect: bool, **numbers: int) -> _native.Config:
    order = ("levels", "payload_bytes", "errors", "stuck", "fully_stuck", "cells", "format")
    values = [integer(name, numbers[name]) for name in order]
    return _native.Config(values, scheme, layout, flag("detect", detect))


def _plain(numbers: dict[str, int]) -> dict[str, int]:
    return {name: integer(name, value) for name, value in numbers.items()}


def plan(
    levels: int,
    payload_bytes: int,
    errors: int | None = None,
    *,
    stuck: int = 0,
    fully_stuck: int = 0,
    cells: int = 0,
    scheme: str = "auto",
    format: int | str = "drift",
    layout: str = "levels",
    detect: bool = False,
) -> Info:
    """The `info` of the `Codec` with these arguments, without building its tables.

    If no code meets them, the ValueError says what would fit.
    """
    numbers = dict(levels=levels, payload_bytes=payload_bytes, stuck=stuck, cells=cells)
    numbers.update(fully_stuck=fully_stuck, **_format_and_errors(format, errors))
    return Info(**_config(scheme, layout, detect, **numbers).plan())


class Codec:
    """A code that writes around defective cells, and reads without knowing them.

    It is immutable. Threads may share it, and it can be pickled for other processes.

    Args:
        levels: Levels per cell: any number from 2 to 32. Only the format "drift" in the layout
            "levels" takes those that are no power of two.
        payload_bytes: Data per word.
        errors: Random errors to correct in each word. "ldpc" has no radius, and takes none.
        stuck: Cells per word that may have lost their lowest or their highest level.
        fully_stuck: Further cells that may be left with any range.
        cells: Cells per word, or 0 for the fewest. Spare cells mask defects past the promise.
        scheme: "auto", "all-one", "parity-check", "binary", "layered" or "none".
        format: A name or its number. With "drift" (2), a cell that drifts by one level is one
            error. With "any-level" (1), any change of a cell is. "ldpc" (3) is for pages of 1 KiB
            and more, and needs `cells`; `stuck` and `fully_stuck` are then the defects to expect.
        layout: "levels" has a byte for each cell. "planes" and "packed" have only its bits.
        detect: Whether one error more than the radius is always refused. It needs format 2.
        threads: The threads that share a large batch, or 0 for every core.
    """

    def __init__(
        self,
        levels: int,
        payload_bytes: int,
        errors: int | None = None,
        *,
        stuck: int = 0,
        fully_stuck: int = 0,
        cells: int = 0,
        scheme: str = "auto",
        format: int | str = "drift",
        layout: str = "levels",
        detect: bool = False,
        threads: int = 1,
    ) -> None:
        numbers = dict(levels=levels, payload_bytes=payload_bytes, stuck=stuck, cells=cells)
        numbers.update(fully_stuck=fully_stuck, **_format_and_errors(format, errors))
        config = _config(scheme, layout, detect, **numbers)
        native = _native.Codec(config, integer("threads", threads))
        plain: dict[str, Any] = _plain(numbers)
        twin = partial(Codec, scheme=scheme, layout=layout, detect=bool(detect), **plain)
        self._adopt(native, twin)

    def _adopt(self, native: _native.Codec, twin: Callable[..., "Codec"]) -> None:
        """`twin` builds the same code. It is what a pickle holds of a codec or a defect map."""
        self._native, self._twin = native, twin
        self._info = Info(**native.info())

    def __getstate__(self) -> dict[str, Any]:
        state = {key: value for key, value in vars(self).items() if key not in ("_native", "_info")}
        return state | {"_threads": self._native.threads}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._adopt(self._twin(threads=vars(self).pop("_threads"))._native, self._twin)

    @classmethod
    def bch(
        cls,
        payload_bytes: int,
        errors: int,
        *,
        field_bits: int = 0,
        polynomial: int = 0,
        lsb_first: bool = False,
        erased_is_codeword: bool = False,
        threads: int = 1,
    ) -> Self:
        """A plain binary BCH code that another controller chose, as Linux and bchlib write it.

        A word is the payload and then its ECC. Cell i is bit 7 - i % 8 of byte i // 8.

        Args:
            payload_bytes: The bytes that the ECC covers.
            errors: Bit errors to correct, t.
            field_bits: The m of GF(2^m). With 0 it is the polynomial's degree, or what Linux's
                NAND layer takes.
            polynomial: The field's primitive polynomial, or 0 for Linux's default.
            lsb_first: Whether bytes start with their least significant bit, as with `swap_bits`.
            erased_is_codeword: Whether a constant in the ECC makes a word of 0xff bytes clean.
            threads: The threads that share a large batch, or 0 for every core.
        """
        numbers = dict(payload_bytes=payload_bytes, errors=errors)
        numbers = _plain(numbers | dict(field_bits=field_bits, polynomial=polynomial))
        flags = dict(lsb_first=lsb_first, erased_is_codeword=erased_is_codeword)
        flags = {name: flag(name, value) for name, value in flags.items()}
        threads = integer("threads", threads)
        native = _native.Codec.bch([*numbers.values()], [*flags.values()], threads)
        codec = cls.__new__(cls)
        arguments: dict[str, Any] = numbers | flags
        codec._adopt(native, partial(Codec.bch, **arguments))
        return codec

    @property
    def info(self) -> Info:
        """The code's sizes and guarantees."""
        return self._info

    @property
    def llr_count(self) -> int:
        """The length of a soft read: one value for each bit of each cell's Gray label."""
        return self._native.llr_count

    @overload
    def encode(
        self,
        data: Bytes,
        defects: ArrayLike | None = None,
        *,
        maps: Maps | None = None,
        old: Bytes | Words | None = None,
        strict: bool = True,
    ) -> tuple[bytes, np.void]: ...
    @overload
    def encode(
        self,
        data: Words,
        defects: ArrayLike | None = None,
        *,
        maps: Maps | None = None,
        old: Bytes | Words | None = None,
        strict: bool = True,
    ) -> tuple[Words, Reports]: ...
    def encode(
        self,
        data: Bytes | Words,
        defects: ArrayLike | None = None,
        *,
        maps: Maps | None = None,
        old: Bytes | Words | None = None,
        strict: bool = True,
    ) -> tuple[Any, Any]:
        """Stores payloads in cells with the given defects.

        Args:
            data: uint8 of shape (words, payload_bytes), or one word as bytes or a flat array.
            defects: Rows of word, cell, min and max, in any order: that cell holds only the levels
                from min to max. For one word, rows of cell, min and max.
            maps: In place of `defects`: a `DefectMap` or None for each word, or one map for all.
            old: What the cells hold now. The write then changes few of them.
            strict: With False, a lost word only has a negative status.

        Returns:
            The stored words, in the form of `data`, and a record for each. Its "status" is a
            `Status`, and its "cells" counts the errors that forcing made.

        Raises:
            LostError: A word's defects cannot be masked. The other words have been written.
        """
        is_plain = defects is None and maps is None and old is None
        if is_plain and (small := self._native.encode_small(data)):
            return _outcome(data, *small, strict)
        payloads = words("data", data, self._info.payload_bytes)
        batch = payloads if payloads.ndim == 2 else payloads[None]
        cells = np.empty((len(batch), self._info.stored_bytes), BYTE)
        rows = before = None
        if defects is not None:
            if maps is not None:
                raise ValueError("give only one of defects and maps")
            rows = batch_rows("defects", defects, ("cell", "min", "max"), payloads)
        if old is not None:
            before = words("old", old, self._info.stored_bytes).reshape(-1, cells.shape[1])
            if len(before) != len(batch):
                raise ValueError(f"old has {len(before)} words; data has {len(batch)}")
        each = None if maps is None else _map_of_each(maps, len(batch))
        return _outcome(data, cells, *self._native.encode(batch, rows, each, before, cells), strict)

    @overload
    def decode(
        self, cells: Bytes, erasures: ArrayLike | None = None, *, strict: bool = True
    ) -> tuple[bytes, np.void]: ...
    @overload
    def decode(
        self, cells: Words, erasures: ArrayLike | None = None, *, strict: bool = True
    ) -> tuple[Words, Reports]: ...
    def decode(
        self, cells: Bytes | Words, erasures: ArrayLike | None = None, *, strict: bool = True
    ) -> tuple[Any, Any]:
        """Reads payloads back.

        Args:
            cells: uint8 of shape (words, stored_bytes), or one word as bytes or a flat array.
            erasures: Rows of word and cell, or for one word a list of cells, whose levels are not
                to be trusted. An erased symbol costs half as much as an error.
            strict: With False, a lost word has a negative status and its payload uncorrected.

        Returns:
            The payloads, in the form of `cells`, and a record for each. Its "status" is a `Status`,
            and its "cells" counts the corrected errors.

        Raises:
            LostError: A word cannot be corrected. The other words have been read.
        """
        if erasures is None and (small := self._native.decode_small(cells)):
            return _outcome(cells, *small, strict)
        stored = words("cells", cells, self._info.stored_bytes)
        batch = stored if stored.ndim == 2 else stored[None]
        data = np.empty((len(batch), self._info.payload_bytes), BYTE)
        rows = None if erasures is None else batch_rows("erasures", erasures, ("cell",), stored)
        return _outcome(cells, data, *self._native.decode(batch, rows, data), strict)

    def decode_soft(self, llrs: NDArray[np.int8], *, strict: bool = True) -> tuple[Words, Reports]:
        """Reads payloads back from log-likelihood ratios: by min-sum for LDPC, and else by Chase.

        Args:
            llrs: int8 of shape (words, llr_count), or one word as a flat array. Entry
                p * cells + i is ln(P(0) / P(1)), in units of 1/4, for bit p of the Gray label
                level ^ level >> 1 of cell i.
            strict: With False, a lost word has a negative status and its payload uncorrected.

        Returns:
            The payloads and their records, as from `decode`. "cells" counts the errors in the
            signs of the ratios.

        Raises:
            LostError: A word cannot be corrected. The other words have been read.
        """
        given = ratios("llrs", llrs, self.llr_count)
        batch = given if given.ndim == 2 else given[None]
        data = np.empty((len(batch), self._info.payload_bytes), BYTE)
        return _outcome(given, data, *self._native.decode_soft(batch, data), strict)

    def parity_checks(self) -> list[NDArray[np.int64]]:
        """LDPC's parity-check matrix, as the bits of each check, numbered as in `decode_soft`.

        They sum to zero in every word that has nothing forced.
        """
        return self._native.parity_checks()

    def defect_map(self, defects: ArrayLike) -> DefectMap:
        """Prepares one word's rows of cell, min and max, for a word that is written often."""
        return self._native.defect_map(word_defects("defects", defects), self._twin)

    def is_guaranteed(self, defects: ArrayLike) -> bool:
        """Whether every payload is proven to be stored as OK around rows of cell, min and max."""
        return self._native.is_guaranteed(word_defects("defects", defects))

    def __repr__(self) -> str:
        return f"<psmc.Codec with {self._info}>"


def native_codec(codec: Codec) -> _native.Codec:
    """The tables of an argument that must be a codec."""
    if not isinstance(codec, Codec):
        raise TypeError(f"codec must be a Codec, not {type(codec).__name__}")
    return codec._native


def _map_of_each(maps: Maps, count: int) -> Sequence[DefectMap | None]:
    if isinstance(maps, DefectMap):
        return [maps] * count
    if not isinstance(maps, Sequence) or isinstance(maps, str):
        raise TypeError(f"maps must be a DefectMap or a sequence, not {type(maps).__name__}")
    if len(maps) != count:
        raise ValueError(f"maps has {len(maps)} entries; data has {count} words")
    return maps


def _restore_map(twin: Callable[[], Codec], defects: ArrayLike) -> DefectMap:
    """Pickled defect maps name this function, so it must keep its name and arguments."""
    return twin().defect_map(defects)


def _outcome(
    given: Bytes | NDArray[Any], batch: Words, reports: Reports, any_lost: bool, strict: bool
) -> tuple[Any, Any]:
    """Returns the results in the form of what was given, or raises with them."""
    results: tuple[Any, Any] = batch, reports
    if not isinstance(given, np.ndarray):
        results = batch.tobytes(), reports[0]
    elif given.ndim == 1:
        results = batch[0], reports[0]
    if any_lost and flag("strict", strict):
        raise LostError(batch_loss_message(np.arange(len(reports)), reports["status"]), *results)
    return results
