"""Batches, single words, rewrites, erasures and the planner."""

import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pytest
from numpy.typing import NDArray
from support import CODEC, payloads, table

import psmc
from psmc import Status


def worn(words: int) -> NDArray[np.int64]:
    """Rows in no order. Word i has i % 4 defects."""
    rng = np.random.default_rng(2)
    ranges = [(1, 7), (0, 5), (3, 3)]
    rows = [
        (word, cell, *ranges[i])
        for word in range(words)
        for i, cell in enumerate(rng.choice(600, word % 4, replace=False))
    ]
    return rng.permutation(np.array(rows))


def config(row: dict[str, str]) -> dict[str, Any]:
    keys = ["levels", "payload_bytes", "errors", "stuck", "fully_stuck", "cells"]
    return {"format": 1, "scheme": row["scheme"]} | {key: int(row[key]) for key in keys}


def test_a_batch_fits_its_defects_and_survives_drift() -> None:
    data, defects = payloads(40), worn(40)
    cells, wrote = CODEC.encode(data, defects)
    assert cells.shape == (40, 600)
    assert wrote.tolist() == [(Status.OK, 0)] * 40
    word, cell, low, high = defects.T
    assert ((low <= cells[word, cell]) & (cells[word, cell] <= high)).all()

    for i in range(40):
        cells[i, 100 : 100 + i % 6] ^= 1
    back, read = CODEC.decode(cells)
    assert (back == data).all()
    assert read["cells"].tolist() == [i % 6 for i in range(40)]
    assert read["status"].tolist() == [Status.CORRECTED if i % 6 else Status.OK for i in range(40)]


def test_small_and_large_batches_agree() -> None:
    data = payloads(400)
    cells, wrote = CODEC.encode(data)
    few, first = CODEC.encode(data[:3])
    assert (few == cells[:3]).all()
    assert first.tolist() == wrote[:3].tolist()
    assert few.flags.writeable
    assert (CODEC.decode(few)[0] == data[:3]).all()
    assert (CODEC.decode(cells)[0] == data).all()


def test_sorted_rows_give_the_same_cells() -> None:
    data, defects = payloads(41), worn(41)
    by_word = defects[defects[:, 0].argsort()]
    assert (CODEC.encode(data, by_word)[0] == CODEC.encode(data, defects)[0]).all()


def test_the_defaults_are_format_2_and_levels() -> None:
    data = payloads(2)
    named = psmc.Codec(8, 200, 5, cells=600, format=2, layout="levels")
    other = psmc.Codec(8, 200, 5, cells=600, format=1, layout="levels")
    assert (CODEC.encode(data)[0] == named.encode(data)[0]).all()
    assert (CODEC.encode(data)[0] != other.encode(data)[0]).any()


def test_one_word_comes_back_in_its_own_form() -> None:
    data = payloads(1)
    batch, _ = CODEC.encode(data, [(0, 17, 2, 2)])
    flat, _ = CODEC.encode(data[0], [(17, 2, 2)])
    cells, wrote = CODEC.encode(data.tobytes(), [(17, 2, 2)])
    assert (flat.shape, flat.tobytes(), cells) == ((600,), batch.tobytes(), batch.tobytes())
    assert (cells[17], wrote["status"], wrote["cells"]) == (2, Status.OK, 0)
    assert CODEC.decode(bytearray(cells))[0] == data.tobytes()


def test_an_empty_batch_and_an_empty_list() -> None:
    cells, wrote = CODEC.encode(payloads(0), [])
    assert (cells.shape, wrote.shape, CODEC.decode(cells, [])[0].shape) == (
        (0, 600),
        (0,),
        (0, 200),
    )
    assert (CODEC.encode(payloads(2), [])[0] == CODEC.encode(payloads(2))[0]).all()


def views(array: NDArray[Any]) -> list[NDArray[Any]]:
    """Equal arrays that lie differently in memory."""
    return [
        np.asfortranarray(array),
        array.repeat(2, axis=0)[::2],
        array.repeat(2, axis=1)[:, ::2],
        array[::-1].copy()[::-1],
        np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape),
        np.frombuffer(b"." + array.tobytes(), array.dtype, offset=1).reshape(array.shape),
    ]


def test_arrays_may_be_strided_or_read_only() -> None:
    data, defects, old = payloads(8), worn(8), CODEC.encode(payloads(8, seed=3))[0]
    cells, _ = CODEC.encode(data, defects, old=old)
    for each in zip(views(data), views(defects), views(old), views(cells), strict=True):
        assert (CODEC.encode(each[0], each[1], old=each[2])[0] == cells).all()
        assert (CODEC.decode(each[3])[0] == data).all()
    for dtype in (np.int16, np.uint64, ">i8"):
        assert (CODEC.encode(data, defects.astype(dtype), old=old)[0] == cells).all()


def test_without_strict_a_lost_word_is_a_status_and_spares_the_others() -> None:
    data = payloads(3)
    cells, wrote = CODEC.encode(data, [(1, cell, 0, 0) for cell in range(300)], strict=False)
    assert wrote["status"].tolist() == [Status.OK, Status.UNMASKABLE, Status.OK]
    cells[2, 0] = 8
    back, read = CODEC.decode(cells, strict=False)
    assert read["status"].tolist() == [Status.OK, Status.UNCORRECTABLE, Status.BAD_LEVEL]
    assert (back[0] == data[0]).all()


@pytest.mark.parametrize("count", [3, 400])
@pytest.mark.parametrize("way", ["rows", "rows and old", "maps"])
def test_a_lost_word_raises_with_the_whole_batch(count: int, way: str) -> None:
    data, dead = payloads(count), [(cell, 0, 0) for cell in range(300)]
    given: dict[str, Any] = {"defects": [(1, *row) for row in dead]}
    if way == "rows and old":
        given["old"] = np.zeros((count, 600), np.uint8)
    elif way == "maps":
        given = {"maps": [None, CODEC.defect_map(dead)] + [None] * (count - 2)}
    with pytest.raises(psmc.LostError, match=f"1 of {count} words lost: word 1 .*UNMASK") as write:
        CODEC.encode(data, **given)
    cells, wrote = CODEC.encode(data, **given, strict=False)
    assert (write.value.data == cells).all()
    assert write.value.reports.tolist() == wrote.tolist()

    cells[2, 0] = 8
    for erasures in (None, [(0, 5)]):
        with pytest.raises(psmc.LostError, match=f"2 of {count} words lost: word 1 ") as read:
            CODEC.decode(cells, erasures)
        good = read.value.reports["status"] >= 0
        assert np.flatnonzero(~good).tolist() == [1, 2]
        assert (read.value.data[good] == data[good]).all()


def test_one_lost_word_raises_in_its_own_form() -> None:
    with pytest.raises(psmc.LostError, match="UNMASKABLE") as write:
        CODEC.encode(payloads(1)[0], [(cell, 0, 0) for cell in range(300)])
    assert (write.value.data.shape, write.value.reports["status"]) == ((600,), Status.UNMASKABLE)
    with pytest.raises(psmc.LostError, match="BAD_LEVEL") as read:
        CODEC.decode(b"\x08" * 600)
    assert (type(read.value.data), read.value.reports["status"]) == (bytes, Status.BAD_LEVEL)


def test_miscorrection_is_the_share_of_ruined_words_that_pass() -> None:
    for codec in (psmc.Codec.bch(512, 1), psmc.Codec(2, 32, 2)):
        top = 256 if codec.info.stored_bytes < codec.info.cells else 2
        noise = np.random.default_rng(1).integers(top, size=(4000, codec.info.stored_bytes))
        _, read = codec.decode(noise.astype(np.uint8), strict=False)
        assert codec.info.miscorrection == pytest.approx((read["status"] >= 0).mean(), abs=0.03)
        assert codec.info.miscorrection > 0.1
    assert psmc.plan(4, 512, 24).miscorrection < 1e-9


def test_a_code_without_a_mask_has_the_scheme_none() -> None:
    assert psmc.plan(4, 64, 2).scheme == psmc.Codec.bch(16, 4).info.scheme == "none"


def test_forced_cells_degrade_a_plain_code() -> None:
    _, wrote = psmc.Codec.bch(16, 4).encode(bytes(16), [(3, 1, 1), (9, 1, 1)])
    assert wrote.tolist() == (Status.DEGRADED, 2)


def test_the_old_word_saves_changes_with_rows_and_with_maps() -> None:
    data, defects = payloads(16), worn(16)
    own = [defects[defects[:, 0] == word, 1:] for word in range(16)]
    maps = [CODEC.defect_map(rows) if len(rows) else None for rows in own]
    old, _ = CODEC.encode(payloads(16, seed=3), maps=maps)
    cells, _ = CODEC.encode(data, maps=maps, old=old)
    assert (cells != old).sum() < (CODEC.encode(data, maps=maps)[0] != old).sum()
    assert (cells == CODEC.encode(data, defects, old=old)[0]).all()
    assert (cells == CODEC.encode(data, maps=maps, old=cells)[0]).all()
    assert (CODEC.decode(cells)[0] == data).all()
    assert (CODEC.encode(data, maps=CODEC.defect_map([(5, 6, 6)]))[0][:, 5] == 6).all()


def test_the_guarantee_has_an_end() -> None:
    assert CODEC.is_guaranteed([(3, 1, 7)])
    assert not CODEC.is_guaranteed([(cell, 0, 0) for cell in range(300)])


def test_erasures_double_the_radius() -> None:
    codec, data = psmc.Codec(2, 8, 10, format=1), payloads(3, 8)
    cells, _ = codec.encode(data)
    cells[:, :20] ^= 1
    back, read = codec.decode(
        cells, [(word, cell) for cell in range(20) for word in (2, 0)], strict=False
    )
    assert read.tolist() == [(1, 20), (Status.UNCORRECTABLE, 0), (1, 20)]
    assert (back[::2] == data[::2]).all()
    assert codec.decode(cells[1].tobytes(), range(20))[0] == data[1].tobytes()


def test_the_planner_gives_the_pinned_plans() -> None:
    for row in table("plans.csv")[::40]:
        if not row["plan_cells"]:
            with pytest.raises(ValueError, match=r"\w"):
                psmc.plan(**config(row))
            continue
        info = psmc.plan(**config(row))
        for key in ("cells", "radius", "mask_rows"):
            assert str(getattr(info, key)) == row[f"plan_{key}"]
        # For a code with no mask, the table repeats the config's scheme.
        has_no_mask = row["plan_mask_rows"] == "0" and info.scheme == "none"
        assert has_no_mask or info.scheme == row["plan_scheme"]
        promised = int(row["plan_stuck"]), int(row["plan_fully_stuck"])
        assert (info.stuck, info.fully_stuck) == promised or sum(promised) > info.cells
    assert psmc.plan(8, 200, 5, cells=600) == CODEC.info
    assert psmc.plan(2, 8, 3, detect=True).cells == psmc.plan(2, 8, 3).cells + 1


def test_golden_words_decode_in_every_layout() -> None:
    rows = table("golden.csv")[::11]
    assert {row["layout"] for row in rows} == {"planes", "levels", "packed"}
    for row in rows:
        codec = psmc.Codec(**config(row), layout=row["layout"])
        assert codec.decode(bytes.fromhex(row["stored_hex"]))[0].hex() == row["payload_hex"]


def test_contiguous_words_are_not_copied() -> None:
    """NumPy reports its buffers to tracemalloc, and the strided case shows that a copy is seen."""

    def extra(cells: NDArray[np.uint8]) -> int:
        tracemalloc.start()
        data, _ = CODEC.decode(cells)
        again, _ = CODEC.encode(data, old=cells)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - data.nbytes - again.nbytes

    cells = np.zeros((256, 600), np.uint8)
    cells.flags.writeable = False
    assert extra(cells) < 256 * 50
    assert extra(cells[::-1]) >= cells.nbytes


@pytest.mark.parametrize("call", ["encode", "decode"])
def test_a_batch_releases_the_gil(call: str) -> None:
    """With this switch interval, the main thread runs only if the worker gives up the GIL."""
    words = np.zeros((64, 200 if call == "encode" else 600), np.uint8)
    getattr(CODEC, call)(words)
    state = {"seen": False, "finished": False}

    def work() -> None:
        for _ in range(2000):
            if not state["seen"]:
                getattr(CODEC, call)(words)
        state["finished"] = True

    interval, worker = sys.getswitchinterval(), threading.Thread(target=work)
    sys.setswitchinterval(1000)
    try:
        worker.start()
        state["seen"] = not state["finished"]
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert state["seen"]


def test_threads_share_a_codec_and_change_no_byte() -> None:
    codec = psmc.Codec(8, 200, 5, cells=600, threads=2)
    batches = [payloads(128, seed=seed) for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        for data, cells in zip(
            batches, pool.map(lambda b: codec.encode(b)[0], batches), strict=True
        ):
            assert np.array_equal(cells, CODEC.encode(data)[0])


@pytest.mark.parametrize("call", ["encode", "decode"])
def test_rows_may_change_during_a_batch(call: str) -> None:
    """Another thread moves every row between a word of the batch and one far outside it."""
    words = np.zeros((8, 200 if call == "encode" else 600), np.uint8)
    rows = np.tile([0, 5, 0, 7] if call == "encode" else [0, 5], (20_000, 1))
    rows[0, 0] = 1
    finished = threading.Event()

    def change() -> None:
        while not finished.is_set():
            rows[1:, 0] ^= 1 << 40

    worker = threading.Thread(target=change)
    worker.start()
    try:
        for _ in range(60):
            try:
                outcome = getattr(CODEC, call)(words, rows)[1]["status"].tolist()
            except ValueError as error:
                outcome = str(error)
            assert outcome == [Status.OK] * 8 or f"names word {1 << 40};" in outcome
    finally:
        finished.set()
        worker.join()
