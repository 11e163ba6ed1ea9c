"""Writes random data to one PCM line until it fails, and plots its defects and changed cells.

Usage: python life.py PICTURE
"""

import sys

from matplotlib.figure import Figure

import psmc


def life() -> list[psmc.Access]:
    """Every write of a line whose cells take about 1,000 changes, up to the first that fails."""
    codec = psmc.Codec(levels=4, payload_bytes=64, errors=2, cells=288)
    line = psmc.Array(codec, words=1, endurance=1000)
    writes = [line.write(0)]
    while writes[-1].status != psmc.Status.UNMASKABLE:
        writes.append(line.write(0, strict=False))
    return writes


def plot(writes: list[psmc.Access], path: str) -> None:
    """Draws the defects above the changed cells."""
    picture = Figure(figsize=(9, 6), layout="constrained")
    top, bottom = picture.subplots(2, sharex=True)
    top.plot([write.defects for write in writes], label="defects found")
    top.plot(len(writes) - 1, writes[-1].defects, "x", color="red", label="failed write")
    top.set(title="64 bytes in 288 four-level cells", ylabel="defective cells")
    top.legend()
    bottom.plot([write.changed for write in writes], ".", markersize=3)
    bottom.set(xlabel="write", ylabel="changed cells, over all passes", ylim=(0, None))
    picture.savefig(path)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    history = life()
    print(f"Write {len(history)} failed, with {history[-1].defects} defects.")
    plot(history, sys.argv[1])
