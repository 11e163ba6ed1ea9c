"""The wearing memory."""

from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from psmc import _arguments, _native
from psmc._arguments import flag, integer, real, word_defects
from psmc._codec import Bytes, Codec, Words
from psmc._status import LostError, Status, loss_message


@dataclass(frozen=True, kw_only=True)
class Access:
    """What one write or read of an `Array` did.

    Attributes:
        status: What became of the word.
        passes: The times that a write programmed and verified the word.
        changed: The cells that it programmed, summed over its passes.
        programmed: `changed`, for each level that was asked for.
        forced: The errors that it left, because cells could not hold their level.
        corrected: The errors that a read corrected, forced ones included.
        erased: Whether a read found the word erased.
        defects: The defective cells that have been found in the word so far.
    """

    status: Status
    passes: int
    changed: int
    programmed: tuple[int, ...]
    forced: int
    corrected: int
    erased: bool
    defects: int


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


def _access(word: int, data: bytes | None, fields: dict[str, Any], strict: bool) -> Access:
    fields.update(status=Status(fields["status"]), programmed=tuple(fields["programmed"]))
    access = Access(**fields)
    if access.status < 0 and flag("strict", strict):
        raise LostError(loss_message(word, access.status), data, access)
    return access


class Array:
    """Words of cells that wear out, behind a controller that verifies writes and masks defects.

    Args:
        codec: The code of every word.
        words: The words that can be addressed. Only those that are written cost memory.
        medium: With "rewrite", as in PCM, a write wears the cells that change. With "erase", as in
            flash, a word is erased between writes, which wears every cell.
        wear: A worn cell loses levels from the lowest ("gradual"), or sticks at one ("full").
        seed: Decides every random draw.
        endurance: The mean of the cycles that a cell takes before its first loss.
        variation: The standard deviation of that normal draw, as a share of the mean.
        wear_step: The cycles from one lost level to the next, as a share of the cell's endurance.
        error_rate: The chance that a read finds a cell at a neighbouring level.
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
    ) -> None:
        if not isinstance(codec, Codec):
            raise TypeError(f"codec must be a Codec, not {type(codec).__name__}")
        model = [real("endurance", endurance), real("variation", variation)]
        model += [real("wear_step", wear_step), real("error_rate", error_rate)]
        words, seed = integer("words", words, 64), integer("seed", seed, 64)
        self._native = _native.Array(codec._native, words, medium, wear, seed, model)
        self._payload_bytes = codec.info.payload_bytes

    def write(self, word: int, data: Bytes | Words | None = None, *, strict: bool = True) -> Access:
        """Stores one payload, or with None a random one. If that fails, so do later reads.

        A lost word raises `LostError`, or with `strict=False` has a negative status.
        """
        payload = None
        if data is not None:
            payload = _arguments.words("data", data, self._payload_bytes, batch=False).tobytes()
        return _access(word, None, self._native.write(integer("word", word, 64), payload), strict)

    def read(self, word: int, *, strict: bool = True) -> tuple[bytes, Access]:
        """Reads a payload, with new drift each time.

        A lost word raises `LostError`, or with `strict=False` has a negative status.
        An erased word reads as bytes of 0xff, and a rewritable one that was never written as zeros.
        """
        data, fields = self._native.read(integer("word", word, 64))
        return data, _access(word, data, fields, strict)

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
        """A copy of what the word's last write or erase left, in the codec's layout."""
        return np.frombuffer(self._native.cells(integer("word", word, 64)), np.uint8).copy()

    def defects(self, word: int) -> NDArray[np.int64]:
        """The defects that the controller has found in a word, as rows of cell, min and max."""
        return np.array(self._native.defects(integer("word", word, 64)), np.int64).reshape(-1, 3)

    @property
    def totals(self) -> Totals:
        """Sums over all accesses so far."""
        return Totals(**self._native.totals())

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "an Array cannot be pickled or copied, since its cells cannot be saved; "
            "pass its Codec and arguments, and build the Array where it is used"
        )
