"""The wearing memory."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from support import payloads

import psmc
from psmc import Status

CODEC = psmc.Codec(levels=4, payload_bytes=64, errors=2, cells=288)


def test_a_line_reads_what_was_written_until_it_fails() -> None:
    line, writes = psmc.Array(CODEC, 1, endurance=30, wear="full", fixed_code=True), []
    for byte in range(256):
        data = bytes((byte * i + byte) % 256 for i in range(64))
        writes.append(line.write(0, data, strict=False))
        if writes[-1].status < 0:
            break
        assert line.read(0)[0] == CODEC.decode(line.cells(0).tobytes())[0] == data
    assert writes[-1].status == Status.UNMASKABLE
    assert line.read(0, strict=False)[1].status == Status.UNCORRECTABLE
    assert all(sum(write.programmed) == write.changed for write in writes)

    totals, defects = line.totals, line.defects(0)
    assert (totals.writes, totals.failed_writes, totals.failed_reads) == (len(writes), 1, 1)
    assert totals.changed == sum(write.changed for write in writes)
    assert totals.defects == writes[-1].defects == len(defects) > 0


def test_a_lost_word_raises_with_its_access() -> None:
    memory = psmc.Array(CODEC, 10)
    memory.load_defects(7, [(cell, 0, 0) for cell in range(200)])
    with pytest.raises(psmc.LostError, match=r"word 7 .*UNMASKABLE") as write:
        memory.write(7)
    with pytest.raises(psmc.LostError, match=r"word 7 .*UNCORRECTABLE") as read:
        memory.read(7)
    assert (write.value.data, write.value.reports.status) == (None, Status.UNMASKABLE)
    assert (len(read.value.data), read.value.reports.status) == (64, Status.UNCORRECTABLE)
    assert (memory.totals.failed_writes, memory.totals.failed_reads) == (1, 1)


def test_the_controller_finds_loaded_defects() -> None:
    memory = psmc.Array(CODEC, 10)
    memory.load_defects(7, [(5, 2, 2)])
    assert memory.defects(7).shape == (0, 3)
    for _ in range(30):
        memory.write(7)
        assert memory.cells(7)[5] == 2
    assert memory.defects(7).tolist() == [[5, 2, 2]]


def test_flash_is_erased_between_writes() -> None:
    flash = psmc.Array(CODEC, 4, medium="erase")
    flash.write(2)
    with pytest.raises(ValueError, match="word 2 is already programmed"):
        flash.write(2)
    flash.erase(1, 2)
    data, access = flash.read(2)
    assert (data, access.erased, flash.totals.erases) == (b"\xff" * 64, True, 2)


def test_every_setting_of_the_model_arrives() -> None:
    def history(**changes: Any) -> list[psmc.Access]:
        changes.setdefault("endurance", 1000)
        memory = psmc.Array(CODEC, 2**40, **changes)
        memory.age(2**39, 1, 600)
        writes = [memory.write(2**39, strict=False) for _ in range(4)]
        return [*writes, memory.read(2**39, strict=False)[1]]

    plain = history()
    assert history() == plain
    assert history(variation=0)[-1].defects == history(endurance=1e9)[-1].defects == 0
    for change in ({"seed": 2}, {"wear": "full"}, {"wear_step": 0}, {"error_rate": 0.1}):
        assert history(**change) != plain
    assert plain not in (history(fixed_code=True), history(rotation=1), history(acceleration=100))


def test_a_new_line_has_the_radius_of_plain_bch() -> None:
    plain = psmc.plan(4, 64, 2, cells=288, scheme="none").radius
    for fixed_code, radius in ((False, plain), (True, CODEC.info.radius)):
        memory = psmc.Array(CODEC, 1, fixed_code=fixed_code)
        write, read = memory.write(0), memory.read(0)[1]
        assert (write.radius, read.radius, read.senses) == (radius, radius, 1)
    assert plain > CODEC.info.radius


def test_many_words_fare_as_single_ones() -> None:
    bulk, single = (psmc.Array(CODEC, 2**63 + 9, endurance=10, error_rate=4e-3) for _ in range(2))
    words, data = np.array([3, 2**63 + 1, 3, 3, 3, 8], np.uint64), payloads(6, 64)
    writes = bulk.write_many(words, data, strict=False)
    back, reads = bulk.read_many(words, strict=False)
    accesses = [single.write(*pair, strict=False) for pair in zip(words, data, strict=True)]
    accesses += [single.read(word, strict=False)[1] for word in words]
    for record, access in zip([*writes, *reads], accesses, strict=True):
        names = record.dtype.names
        assert dict(zip(names, record.item(), strict=True)).items() < asdict(access).items()
    assert (back == data[[4, 1, 4, 4, 4, 5]]).all()
    assert bulk.totals == single.totals
    assert (len(bulk.write_many([])), bulk.read_many([])[0].shape) == (0, (0, 64))


def test_a_loss_among_many_raises_once_the_others_are_done() -> None:
    memory, data = psmc.Array(CODEC, 10), payloads(3, 64)
    memory.load_defects(7, [(cell, 0, 0) for cell in range(200)])
    with pytest.raises(ValueError, match="words is 10; the array has 10 words"):
        memory.write_many([1, 10])
    assert memory.totals.writes == 0
    with pytest.raises(psmc.LostError, match=r"1 of 3 words lost: word 7 .*UNMASKABLE"):
        memory.write_many([2, 7, 9], data)
    with pytest.raises(psmc.LostError, match=r"word 7 .*UNCORRECTABLE") as read:
        memory.read_many([2, 7, 9])
    assert (read.value.data[::2] == data[::2]).all()
    with pytest.raises(psmc.LostError, match=r"word 7 .*UNCORRECTABLE"):
        memory.scrub(0, 10)
    assert memory.totals.writes == 5
    assert memory.scrub(0, 10, strict=False) is Status.UNCORRECTABLE


def test_errors_grow_with_time_and_a_scrub_clears_them() -> None:
    memory, data = psmc.Array(CODEC, 50), payloads(50, 64)
    memory.set_spreads("pcm")
    memory.write_many(range(50), data)
    assert (memory.read_many(range(50))[1]["senses"] == 1).all()
    memory.advance(1e6)
    back, old = memory.read_many(range(50))
    assert (back == data).all()
    assert (old["senses"] > 1).all()
    assert memory.scrub(0, 50) is Status.OK
    back, new = memory.read_many(range(50))
    assert (back == data).all()
    assert 3 * new["corrected"].sum() < old["corrected"].sum()
    assert memory.seconds == 1e6


def test_a_checkpoint_keeps_data_time_and_spreads(tmp_path: Path) -> None:
    memory, path = psmc.Array(CODEC, 2**40), tmp_path / "memory"
    memory.set_spreads("pcm")
    memory.write(5, b"x" * 64)
    memory.advance(1e5)
    memory.save(path)
    data, access = psmc.Array.load(str(path)).read(5)
    assert (data, access) == (b"x" * 64, memory.read(5)[1])
    assert access.senses > 1


def test_a_bad_checkpoint_names_its_cause(tmp_path: Path) -> None:
    memory, path = psmc.Array(CODEC, 1), tmp_path / "memory"
    with pytest.raises(FileNotFoundError, match="memory"):
        psmc.Array.load(path)
    with pytest.raises(FileNotFoundError, match="below"):
        memory.save(path / "below")
    memory.save(path)
    whole = path.read_bytes()
    for cause, contents in {
        "not a checkpoint": b"some text",
        "cut short": whole[:-1],
        "checksum": whole[:30] + bytes([whole[30] ^ 1]) + whole[31:],
        "newer": whole[:8] + b"\x63" + whole[9:],
    }.items():
        path.write_bytes(contents)
        with pytest.raises(ValueError, match=cause):
            psmc.Array.load(path)
