"""Tables of spreads, as they are shipped and as people save them."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, payloads

import psmc

ROWS = [(0, 1, 0, -1.5, 0.25), (0, 1, 1, 2.125, 0.5), (2000, 1, 0, -1, 0.5), (2000, 1, 1, 2, 0.75)]
CLEAN = "cycles,seconds,level,mean,deviation\n" + "".join(
    ",".join(map(str, row)) + "\n" for row in ROWS
)


def each_line(change: Callable[[list[str]], list[str]]) -> str:
    return "".join(",".join(change(line.split(","))) + "\n" for line in CLEAN.splitlines())


SAVED = {
    "clean": CLEAN,
    "Windows": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "tabs in capitals": CLEAN.replace(",", "\t").upper(),
    "aligned": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "title": "Mean, deviation; by level\n\n" + CLEAN,
    "comments": '# a 5" wafer\n' + CLEAN.replace("\n", '\n"# a, b",,\n'),
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "reversed and quoted": each_line(lambda fields: [f'"{each}"' for each in fields[::-1]]),
    "more columns": each_line(lambda fields: ["", *fields, "note", ""]),
}

REFUSED = {
    "line 3: mean is 'high'; it must be a number": CLEAN.replace("2.125", "high"),
    "line 3: it has 6 fields; the header has 5": CLEAN.replace("2.125", "2,125"),
    "line 3: it has 4 fields": CLEAN.replace("2.125,", ""),
    "line 4: cycles is '2,000'": CLEAN.replace(",", ";").replace("2000", "2,000"),
    "line 4: cycles is '2.000'": SAVED["decimal commas"].replace("2000", "2.000"),
    "line 3: level is 0.5": CLEAN.replace("1,2.125", "0.5,2.125"),
    "line 5: the mean of level 1": "A title\n\n" + CLEAN.replace("2.125", "-2"),
    "line 4: the grid has a hole": CLEAN[: CLEAN.rindex("2000")],
    "line 6: it repeats": CLEAN + "0,1,0,0,1\n",
    "line 2: deviation is NaN": CLEAN.replace("0.25", "nan"),
    "line 1: 0 columns are named deviation": CLEAN.replace("deviation", "sigma"),
    "line 1: 2 columns are named mean": CLEAN.replace("deviation", "deviation,mean"),
    "has no header": "",
    "has no rows": CLEAN.splitlines()[0],
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it(tmp_path: Path, form: str) -> None:
    (tmp_path / "own.csv").write_bytes(SAVED[form].encode())
    assert psmc.load_spreads(tmp_path / "own.csv") == ROWS


@pytest.mark.parametrize("message", REFUSED)
def test_a_refusal_names_the_file_and_line(tmp_path: Path, message: str) -> None:
    (tmp_path / "own.csv").write_text(REFUSED[message])
    with pytest.raises(ValueError, match=rf"own\.csv,? {re.escape(message)}"):
        psmc.Array(psmc.Codec(2, 8, 1), 1).set_spreads(str(tmp_path / "own.csv"))


def test_rows_are_taken_by_place_or_by_name() -> None:
    columns = [(name.title(), float) for name in psmc.Spread._fields[::-1]]
    named = np.array([row[::-1] for row in ROWS], columns)
    assert psmc.load_spreads(np.array(ROWS)) == psmc.load_spreads(named) == ROWS


def test_refused_rows_leave_the_old_spreads_and_none_remove_them() -> None:
    memory = psmc.Array(psmc.Codec(4, 64, 6), 1)
    memory.set_spreads("pcm")
    memory.write(0)
    memory.advance(1e5)
    with pytest.raises(ValueError, match="spreads row 4: level is 4; cells have 4 levels"):
        memory.set_spreads(psmc.load_spreads("tlc"))
    with pytest.raises(ValueError, match="spreads row 1: it must hold cycles"):
        memory.set_spreads([ROWS[0], ROWS[1][1:]])
    assert memory.read(0)[1].senses > 1
    memory.set_spreads([])
    assert memory.read(0)[1].senses == 1


@pytest.mark.parametrize(("name", "levels"), [("tlc", 8), ("pcm", 4)])
def test_a_built_in_table_is_the_repositorys_and_keeps_data(name: str, levels: int) -> None:
    assert psmc.load_spreads(name) == psmc.load_spreads(ROOT / f"spreads/{name}.csv")
    memory, data = psmc.Array(psmc.Codec(levels, 64, 12), 20), payloads(20, 64)
    memory.set_spreads(name)
    memory.write_many(range(20), data)
    memory.advance(1e6)
    back, reads = memory.read_many(range(20))
    assert (back == data).all()
    assert reads["corrected"].any()


def test_the_pcm_table_has_the_moments_of_its_model() -> None:
    """Draws cells as spreads/README.md describes, where the table comes from closed formulas."""
    first, second, third = np.random.default_rng(1).normal(size=(3, 100_000))
    for row in psmc.load_spreads("pcm"):
        target, time = (0, 5, 13, 25)[row.level], row.seconds + 20
        g = max(target / 25, 1e-7)
        programmed = target + (0.26348 + 1.9650 * g - 1.1731 * g * g) * first
        nu = np.clip(0.0244 - 0.0155 * np.log(g), 0.049, 0.1)
        nu = nu + np.clip(-0.0059 - 0.0125 * np.log(g), 0.008, 0.045) * second
        noise = min(0.0088 / g**0.65, 0.2) * np.sqrt(np.log((time + 250e-9) / 500e-9))
        read = programmed * (time / 20) ** -nu * (1 + noise * third)
        assert read.mean() == pytest.approx(row.mean, abs=0.02)
        assert read.std() == pytest.approx(row.deviation, rel=0.03)
