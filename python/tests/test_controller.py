"""Write-verify on the user's own cells."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from numpy.typing import NDArray
from support import payloads

import psmc

CODEC = psmc.Codec(levels=4, payload_bytes=64, errors=2, cells=288)


class Line:
    """Cells of which the first few cannot fall to level 0."""

    def __init__(self, worn: int) -> None:
        self.floors = (np.arange(288) < worn).astype(np.uint8)
        self.cells = self.floors.copy()

    def program(self, wanted: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Returns the cells as they read back."""
        self.cells = np.maximum(wanted, self.floors)
        return self.cells


@pytest.mark.parametrize("medium", ["rewrite", "erase"])
def test_the_radius_falls_with_wear_and_reads_the_word(medium: str) -> None:
    controller, radii = psmc.Controller(CODEC, medium=medium), []
    for line in (Line(0), Line(16)):
        findings = psmc.Findings(CODEC)
        for data in payloads(20, 64):
            held = line.floors if medium == "erase" else line.cells
            radius = controller.write(data, findings, held, line.program).radius
            line.cells[100] ^= 1
            back, read = controller.read(radius, line.cells)
            assert (back, read.status) == (data.tobytes(), psmc.Status.CORRECTED)
        assert set(findings.defects[:, 0]) <= set(np.flatnonzero(line.floors))
        radii.append(radius)
    assert radii[0] > radii[1]


def test_a_lost_word_raises() -> None:
    controller, zeros = psmc.Controller(CODEC), np.zeros(288, np.uint8)
    with pytest.raises(psmc.LostError, match="UNMASKABLE"):
        controller.write(payloads(1, 64)[0], psmc.Findings(CODEC), zeros, lambda _: zeros)
    with pytest.raises(psmc.LostError, match="BAD_LEVEL"):
        controller.read(CODEC.info.radius, zeros + 4)


@pytest.mark.parametrize(
    ("program", "error"),
    [(lambda _: 1 / 0, ZeroDivisionError), (lambda _: None, TypeError), (np.diff, ValueError)],
)
def test_a_program_that_fails_teaches_nothing(
    program: Callable[[Any], Any], error: type[Exception]
) -> None:
    controller, findings, line = psmc.Controller(CODEC), psmc.Findings(CODEC, [(0, 1, 3)]), Line(1)
    with pytest.raises(error):
        controller.write(b"a" * 64, findings, line.cells, program)
    assert findings.defects.tolist() == [[0, 1, 3]]
    radius = controller.write(b"a" * 64, findings, line.cells, line.program).radius
    assert controller.read(radius, line.cells)[0] == b"a" * 64
