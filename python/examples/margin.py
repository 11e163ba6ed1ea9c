"""Draws the mean margin of 64-byte lines against their age, for three ways to use the same cells.

Usage: python margin.py PICTURE [LINES]
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import psmc

STEPS = 500  # the writes that stand for one endurance
WAYS = {"ladder, the default": ("auto", False), "fixed code": ("auto", True)}
WAYS["plain BCH"] = ("none", True)


def margins(scheme: str, fixed_code: bool, lines: int) -> NDArray[np.float64]:
    """By line and write, the margin. It is 0 from the first write that is not OK."""
    codec = psmc.Codec(4, 64, 2, cells=288, scheme=scheme)
    memory = psmc.Array(codec, lines, fixed_code=fixed_code, acceleration=1e8 / STEPS)
    found = np.zeros((lines, 3 * STEPS // 2))
    for line, row in enumerate(found):
        for step in range(len(row)):
            access = memory.write(line, strict=False)
            if access.status != psmc.Status.OK:
                break
            row[step] = access.radius - access.forced
    return found


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 200
    axes = (picture := Figure(figsize=(8, 4), layout="constrained")).subplots()
    for (name, way), width in zip(WAYS.items(), (3, 1.5, 1.5), strict=True):
        mean = margins(*way, count).mean(axis=0).reshape(-1, 10).mean(axis=1)
        axes.plot((np.arange(len(mean)) + 0.5) * 10 / STEPS, mean, label=name, linewidth=width)
    axes.set(xlabel="writes, as a multiple of the endurance", xlim=(0, 1.5), ylim=(0, 6.3))
    axes.set(ylabel="mean margin; a retired line counts as 0")
    axes.set_title("64 bytes in 288 four-level cells that wear gradually")
    axes.legend()
    picture.savefig(sys.argv[1])
