"""Finds the longest scrub interval at which a worn 1 GiB PCM keeps a target loss rate.

Usage: python scrub.py PICTURE [SAMPLED_LINES [TARGET]]. If it is stopped, run it again to resume.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import psmc

if not 2 <= len(sys.argv) <= 4:
    sys.exit(__doc__)
LINES, CYCLES, DAYS = 1 << 24, 40_000_000, 2.0 ** np.arange(10)  # 1 GiB in lines of 64 bytes
count = int(sys.argv[2]) if len(sys.argv) > 2 else 10_000
target = float(sys.argv[3]) if len(sys.argv) > 3 else 1e-3  # the share of lines lost in one scrub
sample = np.random.default_rng(1).choice(LINES, count, replace=False)
state = Path(f"{sys.argv[1]}.{count}.state")
studies = pickle.loads(state.read_bytes()) if state.exists() else {}
axes = (picture := Figure(figsize=(8, 4.5), layout="constrained")).subplots()

for name, scheme in (("psmc", "auto"), ("plain BCH", "none")):
    if name not in studies:
        memory = psmc.Array(psmc.Codec(4, 64, 2, cells=288, scheme=scheme), LINES, endurance=1e8)
        memory.set_spreads("pcm")
        memory.age(0, LINES, CYCLES)
        memory.write_many(np.tile(sample, 4), strict=False)  # the controller finds the defects
        studies[name] = memory, []
    memory, losses = studies[name]
    for days in DAYS[len(losses) :]:
        memory.write_many(sample, strict=False)
        memory.advance(86_400 * days)
        before = memory.totals
        memory.scrub(0, LINES, strict=False)
        losses.append(memory.totals.failed_reads - before.failed_reads)
        state.with_suffix(".new").write_bytes(pickle.dumps(studies))
        state.with_suffix(".new").replace(state)  # a kill leaves the old state or the new one
        print(f"{name}, {days:g} d: {losses[-1]} of {count} lines lost", file=sys.stderr)

    # A sample only bounds a rate, so an interval must pass with Byar's 95% upper bound.
    lost = np.array(losses)
    bound = (lost + 1) * (1 - 1 / (9 * lost + 9) + 1.645 / np.sqrt(9 * lost + 9)) ** 3 / count
    passed = int(np.cumprod(bound <= target).sum())
    verdict = f"scrub every {DAYS[passed - 1]:g} days" if passed else "no interval is shown to pass"
    print(f"{name}: {verdict}; lost {losses} of {count}")
    (curve,) = axes.loglog(DAYS, bound, label=f"{name}: {verdict}")
    axes.plot(DAYS[lost > 0], lost[lost > 0] / count, "o", color=curve.get_color())

axes.axhline(target, color="gray", linestyle="--", label=f"target: {target * LINES:,.0f} lines")
axes.set(xlabel="days between scrubs", ylabel="share of lines lost in one scrub")
axes.set_title(f"1 GiB of PCM after {CYCLES:,} cycles, at an endurance of $10^8$")
axes.legend(title=f"Dots: {count:,} sampled lines. Curves: 95% upper bound.")
picture.savefig(sys.argv[1])
state.unlink()
