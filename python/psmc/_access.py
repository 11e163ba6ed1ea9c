"""What a write or a read of cells did."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from psmc._arguments import flag
from psmc._status import LostError, Status, batch_loss_message, loss_message


@dataclass(frozen=True, kw_only=True)
class Access:
    """What one write or read of an `Array` or a `Controller` did.

    Attributes:
        status: What became of the word.
        passes: The times that a write programmed and verified the word.
        changed: The cells that it programmed, summed over its passes.
        programmed: `changed`, for each level that was asked for.
        forced: The errors that it left, because cells could not hold their level.
        corrected: The errors that a read corrected, forced ones included.
        erased: Whether a read found the word erased.
        defects: The defective cells that have been found in the word so far.
        radius: That of the code which the word is in. A write's margin is this, less `forced`.
        senses: The times that a read sensed the cells.
    """

    status: Status
    passes: int
    changed: int
    programmed: tuple[int, ...]
    forced: int
    corrected: int
    erased: bool
    defects: int
    radius: int
    senses: int


RECORD = np.dtype([(each.name, np.int32) for each in fields(Access) if each.name != "programmed"])


def one_access(word: int, data: bytes | None, values: dict[str, Any], strict: bool) -> Access:
    """Returns the access of one word, or raises with it."""
    values.update(status=Status(values["status"]), programmed=tuple(values["programmed"]))
    access = Access(**values)
    if access.status < 0 and flag("strict", strict):
        raise LostError(loss_message(word, access.status), data, access)
    return access


def many_accesses(
    words: NDArray[np.uint64], data: object, values: NDArray[np.int32], strict: bool
) -> NDArray[np.void]:
    """Returns a record for each word, or raises with them."""
    records = values.view(RECORD)
    if (records["status"] < 0).any() and flag("strict", strict):
        raise LostError(batch_loss_message(words, records["status"]), data, records)
    return records
