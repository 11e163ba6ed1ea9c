"""What became of a word, and the exception for one that is lost."""

import enum
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Status(enum.IntEnum):
    """What became of a word. Its data is lost if the value is negative."""

    OK = 0
    """Written with the promised margin, or read without an error."""
    CORRECTED = 1
    """Read after correcting errors, forced cells included."""
    DEGRADED = 2
    """Written and readable, but forced cells leave less margin than promised."""
    UNCORRECTABLE = -1
    """The word has more errors than the code corrects."""
    UNMASKABLE = -2
    """More cells must be forced than the code corrects."""
    BAD_LEVEL = -3
    """A byte of the levels layout is no level."""


class LostError(Exception):
    """A word could not be written or read. With `strict=False` the call gives its status instead.

    Attributes:
        data: What the call made: the stored words of `encode`, or the payloads of a read. Only
            the lost words in it are wrong. It is None for a write or a scrub of cells.
        reports: The call's records, its `Access`, or a scrub's `Status`. A lost word's is negative.
    """

    def __init__(self, message: str, data: Any, reports: Any) -> None:
        super().__init__(message)
        self.data = data
        self.reports = reports

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (*self.args, self.data, self.reports), vars(self)


_CAUSES: dict[int, str] = {
    Status.UNCORRECTABLE: "has more errors than the code corrects",
    Status.UNMASKABLE: "has more defects than the code can mask",
    Status.BAD_LEVEL: "has a byte that is no level",
}


def loss_message(word: int, status: int) -> str:
    """Says why a word is lost."""
    return f"word {word} {_CAUSES[status]} ({Status(status).name})"


def batch_loss_message(words: NDArray[Any], statuses: NDArray[Any]) -> str:
    """Says how many of the words are lost, and why the first is."""
    lost = np.flatnonzero(statuses < 0)
    cause = loss_message(words[lost[0]], statuses[lost[0]])
    return f"{len(lost)} of {len(words)} words lost: {cause}"
