"""The wearing memory."""

from dataclasses import dataclass
from os import PathLike
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from psmc import _arguments, _native
from psmc._access import Access, many_accesses, one_access
from psmc._arguments import BYTE, addresses, flag, integer, real, word_defects
from psmc._codec import Bytes, Codec, Reports, Words, native_codec
from psmc._spreads import Source, spread_table
from psmc._status import LostError, Status, loss_message


@dataclass(frozen=True, kw_only=True)
class Totals:
    """Sums over all accesses of an `Array`.

    `miscorrected_reads` are the failed reads that the decoder alone would have passed, with wrong
    data. `defects` counts the defective cells found, and `touched_words` those that cost memory.
    """

    writes: int
    degraded_writes: int
    failed_writes: int
    reads: int
    failed_reads: int
    miscorrected_reads: int
    erases: int
    passes: int
    changed: int
    forced: int
    corrected: int
    defects: int
    touched_words: int


class Array:
    """Words of cells that wear out, behind a controller that verifies writes and masks defects.

    Each write takes the code with the most margin, from plain BCH in the same cells down to the
    codec's own. A pickle or a copy holds a checkpoint, and so goes on as the original would.

    Args:
        codec: The code with the most masks that a word may take.
        words: The words that can be addressed. Only those that are written cost memory.
        medium: With "rewrite", as in PCM, a write wears the cells that change. With "erase", as in
            flash, a word is erased between writes, which wears every cell.
        wear: A worn cell loses levels from the lowest ("gradual"), or sticks at one ("full").
        seed: Decides every random draw.
        endurance: The mean of the cycles that a cell takes before its first loss.
        variation: The standard deviation of that normal draw, as a share of the mean.
        wear_step: The cycles from one lost level to the next, as a share of the cell's endurance.
        error_rate: The chance that a read finds a cell at a neighbouring level.
        fixed_code: Whether every word keeps the codec's own code.
        rotation: The writes between two rotations of a word within its cells, or 0 for none.
        acceleration: The cycles that one change or erase costs, and so the writes that one write
            stands for.
    """

    def __init__(
        self,
        codec: Codec,
        words: int,
        *,
        medium: str = "rewrite",
        wear: str = "gradual",
        seed: int = 1,
        endurance: float = 1e8,
        variation: float = 0.25,
        wear_step: float = 1.0,
        error_rate: float = 0.0,
        fixed_code: bool = False,
        rotation: int = 0,
        acceleration: float = 1.0,
    ) -> None:
        model = [real("endurance", endurance), real("variation", variation)]
        model += [real("wear_step", wear_step), real("error_rate", error_rate)]
        model += [real("acceleration", acceleration)]
        numbers = [integer("words", words, 64), integer("seed", seed, 64)]
        writing = flag("fixed_code", fixed_code), integer("rotation", rotation)
        self._native = _native.Array(native_codec(codec), numbers, medium, wear, model, *writing)

    def write(self, word: int, data: Bytes | Words | None = None, *, strict: bool = True) -> Access:
        """Stores one payload, or with None a random one. If that fails, so do later reads.

        A lost word raises `LostError`, or with `strict=False` has a negative status.
        """
        payload = None
        if data is not None:
            length = self._native.payload_bytes
            payload = _arguments.words("data", data, length, batch=False).tobytes()
        return one_access(
            word, None, self._native.write(integer("word", word, 64), payload), strict
        )

    def read(self, word: int, *, strict: bool = True) -> tuple[bytes, Access]:
        """Reads a payload. With spreads, a read that fails is retried, and at last read softly.

        A lost word raises `LostError`, or with `strict=False` has a negative status.
        An erased word reads as bytes of 0xff, and a rewritable one that was never written as zeros.
        """
        data, fields = self._native.read(integer("word", word, 64))
        return data, one_access(word, data, fields, strict)

    def write_many(
        self, words: ArrayLike, data: Words | None = None, *, strict: bool = True
    ) -> Reports:
        """Writes a row of `data` to each of `words` in turn, or with None random payloads.

        Returns a record for each, with the fields of `Access` but `programmed`. `LostError` is
        raised once all are written. On the erase medium, a word that is not erased raises
        ValueError, and only those before it have been written.
        """
        listed, length = addresses("words", words, self.words), self._native.payload_bytes
        if data is not None:
            data = _arguments.words("data", data, length).reshape(-1, length)
            if len(data) != len(listed):
                raise ValueError(f"data has {len(data)} rows; words has {len(listed)} entries")
        return many_accesses(listed, None, self._native.write_many(listed, data), strict)

    def read_many(self, words: ArrayLike, *, strict: bool = True) -> tuple[Words, Reports]:
        """Reads each of `words` in turn. Returns rows of payloads, and records as `write_many`."""
        listed = addresses("words", words, self.words)
        data = np.empty((len(listed), self._native.payload_bytes), BYTE)
        return data, many_accesses(listed, data, self._native.read_many(listed, data), strict)

    def set_spreads(self, spreads: Source) -> None:
        """Makes errors depend on each cell's level, wear and age. An empty list ends that.

        `spreads` is what `load_spreads` takes: "tlc", "pcm", the path of a CSV file, or rows. They
        must have every level at every pair of their cycles and seconds, and means that rise with
        the level. Else the ValueError names a line or row, and the array keeps its old spreads.
        """
        table = spread_table(spreads)
        if refusal := self._native.set_spreads(table.rows):
            row, cause = refusal
            raise ValueError(f"{table.place(row)}: {cause}")

    def advance(self, seconds: float) -> None:
        """Lets time pass for every word. Only spreads depend on it."""
        self._native.advance(real("seconds", seconds))

    def scrub(self, first: int, count: int, *, strict: bool = True) -> Status:
        """Reads `count` words from `first` on, and programs those that hold data anew.

        That clears their errors, and is one cycle for each of their cells. Returns DEGRADED if some
        write was, and else OK. A lost word raises `LostError` once the others are scrubbed, or with
        `strict=False` gives its negative status. `totals` counts the losses.
        """
        worst, word = self._native.scrub(integer("first", first, 64), integer("count", count, 64))
        if worst < 0 and flag("strict", strict):
            raise LostError(loss_message(word, worst), None, Status(worst))
        return Status(worst)

    def erase(self, first: int, count: int) -> None:
        """Erases `count` words from `first` on, which is one cycle for each of their cells."""
        self._native.erase(integer("first", first, 64), integer("count", count, 64))

    def age(self, first: int, count: int, cycles: int) -> None:
        """Adds wear to `count` words from `first` on. It shows at their next write or erase."""
        first, count = integer("first", first, 64), integer("count", count, 64)
        self._native.age(first, count, integer("cycles", cycles, 64))

    def load_defects(self, word: int, defects: ArrayLike) -> None:
        """Gives a word measured rows of cell, min and max. The controller has to find them."""
        self._native.load_defects(integer("word", word, 64), word_defects("defects", defects))

    def cells(self, word: int) -> Words:
        """A copy of what the word's last write or erase left, in the codec's layout.

        It is a word of the codec only with `fixed_code` and no rotation.
        """
        return np.frombuffer(self._native.cells(integer("word", word, 64)), np.uint8).copy()

    def defects(self, word: int) -> NDArray[np.int64]:
        """The defects that the controller has found in a word, as rows of cell, min and max."""
        return np.array(self._native.defects(integer("word", word, 64)), np.int64).reshape(-1, 3)

    @property
    def totals(self) -> Totals:
        """Sums over all accesses so far."""
        return Totals(**self._native.totals())

    @property
    def words(self) -> int:
        """The words that can be addressed."""
        return self._native.words

    @property
    def seconds(self) -> float:
        """The time that the array has been advanced by."""
        return self._native.seconds

    @property
    def codec(self) -> Codec:
        """A codec equal to the one that the array was built from."""
        keywords = self._native.codec_keywords()
        return Codec(**keywords) if "levels" in keywords else Codec.bch(**keywords)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes a checkpoint, or raises OSError. An old file stays until the new one is whole."""
        self._native.save(path)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """The array of a checkpoint, which goes on exactly as the saved one would have.

        Raises:
            OSError: The file cannot be read.
            ValueError: It is no checkpoint, is damaged or cut short, or is of a newer version.
        """
        array = cls.__new__(cls)
        array._native = _native.Array.load(path)
        return array

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_native": self._native.checkpoint()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _native=_native.Array.from_checkpoint(state["_native"]))
