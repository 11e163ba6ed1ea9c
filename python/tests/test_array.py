"""The wearing memory."""

from typing import Any

import pytest

import psmc
from psmc import Status

CODEC = psmc.Codec(levels=4, payload_bytes=64, errors=2, cells=288)


def test_a_line_reads_what_was_written_until_it_fails() -> None:
    line, writes = psmc.Array(CODEC, 1, endurance=30, wear="full"), []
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
