"""Write-verify for users who keep their own cells."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from psmc import _native
from psmc._access import Access, one_access
from psmc._arguments import flag, integer, word_defects, words
from psmc._codec import Bytes, Codec, Words, native_codec


class Findings:
    """The defects that a `Controller` has found in one word. Keep one for each word.

    It may start from rows of cell, min and max. A pickle or a copy holds just those rows.
    """

    def __init__(self, codec: Codec, defects: ArrayLike = ()) -> None:
        self._native = _native.Findings(native_codec(codec), word_defects("defects", defects))
        self._codec = codec

    @property
    def defects(self) -> NDArray[np.int64]:
        """Rows of cell, min and max, in rising order of cell."""
        return np.array(self._native.defects(), np.int64).reshape(-1, 3)

    def __reduce__(self) -> tuple[Any, ...]:
        return Findings, (self._codec, self.defects)


class Controller:
    """Writes words with write-verify, for cells that you keep. It serves one thread at a time.

    Each write takes the code with the most margin, from plain BCH in the same cells down to the
    codec's own. Keep the `radius` of each write outside the cells, and give it to the read.

    Args:
        codec: The code with the most masks that a word may take.
        medium: With "rewrite", each new defect leads to a new mask. With "erase", a write starts
            from the erased word as it reads, and never asks a cell to fall.
        fixed_code: Whether every word keeps the codec's own code, so that `Codec.decode` reads it.
    """

    def __init__(self, codec: Codec, *, medium: str = "rewrite", fixed_code: bool = False) -> None:
        fixed_code = flag("fixed_code", fixed_code)
        self._native = _native.Controller(native_codec(codec), medium, fixed_code)
        self._codec = codec
        self._twin = partial(Controller, medium=medium, fixed_code=fixed_code)

    def write(
        self,
        data: Bytes | Words,
        findings: Findings,
        held: Bytes | Words,
        program: Callable[[Words], Bytes | Words],
        *,
        strict: bool = True,
    ) -> Access:
        """Stores one payload, and adds the defects that show to the word's `findings`.

        Args:
            data: The payload.
            findings: What earlier writes have found in this word.
            held: What its cells hold now.
            program: Takes the wanted cells, programs those that differ, and returns the word as it
                reads back. If it raises, the write ends and `findings` keeps its old defects.
            strict: With False, a lost word has a negative status instead of raising `LostError`.
        """
        if not isinstance(findings, Findings):
            raise TypeError(f"findings must be a Findings, not {type(findings).__name__}")
        if not callable(program):
            raise TypeError(f"program must be a function, not {type(program).__name__}")
        payload = words("data", data, self._codec.info.payload_bytes, batch=False).tobytes()

        def one_pass(wanted: bytes) -> bytes:
            read = program(np.frombuffer(wanted, np.uint8).copy())
            return self._stored("what program returns", read)

        values = self._native.write(payload, findings._native, self._stored("held", held), one_pass)
        return one_access(0, None, values, strict)

    def read(
        self, radius: int, held: Bytes | Words, *, strict: bool = True
    ) -> tuple[bytes, Access]:
        """Reads a word that was written with this radius. Another radius may give wrong data.

        A lost word raises `LostError`, or with `strict=False` has a negative status.
        """
        data, values = self._native.read(integer("radius", radius), self._stored("held", held))
        return data, one_access(0, data, values, strict)

    def _stored(self, name: str, cells: Bytes | Words) -> bytes:
        return words(name, cells, self._codec.info.stored_bytes, batch=False).tobytes()

    def __reduce__(self) -> tuple[Any, ...]:
        return self._twin, (self._codec,)
