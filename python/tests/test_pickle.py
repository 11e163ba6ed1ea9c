"""Objects survive pickling and copying, and so work in other processes."""

import copy
import multiprocessing
import pickle
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pytest
from support import CODEC, payloads
from test_paper import BINARY, EXAMPLE_2, FIFTEEN, LONG, SIX, TERNARY

import psmc
from psmc import bounds
from psmc.reference import Alphabet, Code, LocatorField, MaskMatrix, Scheme

Copier = Callable[[Any], Any]


def pickled(value: Any) -> Any:
    return pickle.loads(pickle.dumps(value))


pytestmark = pytest.mark.parametrize("copied", [pickled, copy.deepcopy])

CODECS = [
    CODEC,
    psmc.Codec(4, 64, 2, stuck=5, fully_stuck=1, format=1, layout="packed", threads=2),
    psmc.Codec(16, 32, 3, cells=80, scheme="binary", layout="planes", detect=True),
    psmc.Codec(3, 64, 2, stuck=2),
    psmc.Codec(8, 1024, cells=3200, format="ldpc", fully_stuck=8),
    psmc.Codec.bch(64, 4, polynomial=0x5803, lsb_first=True, erased_is_codeword=True),
    psmc.Codec.bch(64, 4, field_bits=13, threads=0),
]
PAPER = [
    Alphabet.field(256, 0x11B),
    Alphabet.integers(6),
    TERNARY.alphabet,
    FIFTEEN,
    LocatorField.primitive(2, 0b11001),
    TERNARY.shortened(6).with_true_distance(),
    Code.from_polynomial(Alphabet.field(3), 8, [2, 0, 2, 1]),
    MaskMatrix(Alphabet.field(3), [[1, 0, 1, 1], [0, 1, 1, 2]], distance=2),
    MaskMatrix.partitioned_bch(LONG, 3),
    Scheme.all_one(SIX),
    Scheme.all_one(TERNARY, full_weight=[2] * 8),
    Scheme.all_one(LONG, masked=1),
    Scheme.parity_check(*EXAMPLE_2),
    Scheme.fully_stuck(*EXAMPLE_2),
    Scheme.binary(*BINARY, full_weight=[2] * 63),
    Scheme.binary(*BINARY, extra_bit=True),
    Scheme.binary(*BINARY, extended=True),
    Scheme.binary(*BINARY).trade("fewest-forced", 1),
    Scheme.reduced_alphabet(4, [TERNARY]),
    Scheme.reduced_alphabet_bch(7, 15, 1),
]


@pytest.mark.parametrize("codec", CODECS)
def test_a_codec_and_its_map_fit_when_copied_apart(copied: Copier, codec: psmc.Codec) -> None:
    data, worn = payloads(4, codec.info.payload_bytes), codec.defect_map([(9, 1, 1)])
    twin, cells = copied(codec), codec.encode(data, maps=worn)[0]
    assert (twin.info, twin._native.threads) == (codec.info, codec._native.threads)
    for each, maps in ((twin, worn), (codec, copied(worn)), (twin, copied(worn))):
        assert (each.encode(data, maps=maps)[0] == cells).all()
    assert (twin.encode(data, maps=copied(codec.defect_map([])))[0] != cells).any()


def behaviour(item: Any) -> object:
    match item:
        case Alphabet():
            return Code.from_matrix(item, [[1, item.size - 1]]).encode([item.size - 1])
        case LocatorField():
            return Code.cyclic(item, [1]).generator_matrix()
        case Code():
            return item.generator_matrix()
        case MaskMatrix():
            return item.rows
    return item.encode([radix - 1 for radix in item.radices], [(1, 1, item.levels - 1)])


@pytest.mark.parametrize("item", PAPER, ids=repr)
def test_the_papers_objects(copied: Copier, item: object) -> None:
    twin = copied(copied(item))
    assert repr(twin) == repr(item)
    np.testing.assert_equal(behaviour(twin), behaviour(item))


def test_arguments_that_change_later_do_not_change_a_copy(copied: Copier) -> None:
    rows = np.array([[1, 1, 1]])
    code, worn = Code.from_matrix(Alphabet.field(3), rows), CODEC.defect_map(rows)
    rows[0] = 2
    assert copied(code).generator_matrix().tolist() == [[1, 1, 1]]
    assert CODEC.encode(bytes(200), maps=copied(worn))[0][1] == 1


def test_records_and_bounds(copied: Copier) -> None:
    memory = psmc.Array(CODEC, 1)
    report = CODEC.encode(bytes(200))[1]
    for item in (CODEC.info, memory.write(0), memory.totals, report, psmc.Status.OK, bounds.KINDS):
        assert copied(item) == item
    floors = [0, 0, 2, 0, 3, 0, 0]
    sizes = bounds.singleton(4, floors, 1), bounds.sphere_packing(4, floors, 1)
    for size in (*sizes, bounds.size("gv-all-one", 8, 200, 20, 10)):
        assert size is not None
        assert (copied(size).messages, copied(size).rate) == (size.messages, size.rate)


def test_a_loss_keeps_all_that_it_carries(copied: Copier) -> None:
    with pytest.raises(psmc.LostError) as caught:
        CODEC.decode(np.full((2, 600), 8, np.uint8))
    caught.value.add_note("page 4")
    twin = copied(caught.value)
    assert (type(twin), str(twin)) == (psmc.LostError, str(caught.value))
    np.testing.assert_equal(vars(twin), vars(caught.value))


@pytest.mark.parametrize("codec", CODECS)
def test_an_array_goes_on_as_the_original(copied: Copier, codec: psmc.Codec) -> None:
    def step(memory: psmc.Array) -> object:
        writes = memory.write_many([0, 5], strict=False)
        data, reads = memory.read_many([0, 5], strict=False)
        return writes.tolist(), data.tolist(), reads.tolist(), memory.totals, memory.seconds

    memory = psmc.Array(codec, 9, endurance=1000, error_rate=1e-3)
    memory.age(0, 9, 300)
    memory.advance(7)
    step(memory)
    twin = copied(memory)
    expected = [step(memory) for _ in range(3)]
    assert [step(twin) for _ in range(3)] == expected
    data = payloads(1, codec.info.payload_bytes)
    assert (twin.words, twin.codec.info) == (9, codec.info)
    assert (twin.codec.encode(data)[0] == codec.encode(data)[0]).all()


def test_a_controller_and_its_findings(copied: Copier) -> None:
    controller = copied(psmc.Controller(CODEC, fixed_code=True))
    findings, cells = copied(psmc.Findings(CODEC, [(9, 1, 1)])), np.zeros(600, np.uint8)
    cells[9] = 1

    def program(wanted: Any) -> Any:
        cells[:] = wanted
        return cells

    assert controller.write(b"a" * 200, findings, cells, program).radius == CODEC.info.radius
    assert (findings.defects.tolist(), cells[9]) == ([[9, 1, 1]], 1)
    assert CODEC.decode(cells.tobytes())[0] == b"a" * 200


def test_a_pool_gives_payloads_and_losses(copied: Copier) -> None:
    codec, data = copied(CODEC), [row.tobytes() for row in payloads(6)]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        write = partial(codec.encode, maps=CODEC.defect_map([(9, 1, 1)]))
        words = [cells for cells, _ in pool.map(write, data)]
        assert [payload for payload, _ in pool.map(codec.decode, words)] == data
        with pytest.raises(psmc.LostError) as caught:
            pool.map_async(codec.decode, [*words, b"\x08" * 600]).get(timeout=60)
    assert caught.value.reports["status"] == psmc.Status.BAD_LEVEL
