"""A wrong shape, type or value raises an error that names it."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from support import CODEC, payloads

import psmc

# Untyped, since these calls are wrong on purpose.
api: Any = psmc
codec: Any = CODEC
ref: Any = psmc.reference
DATA, CELLS = payloads(2), np.zeros((2, 600), np.uint8)
LLRS = np.zeros(1800, np.int8)
CODE = ref.Code.cyclic(ref.LocatorField(ref.Alphabet.field(3), 8), [4, 5, 7])
SCHEME = ref.Scheme.all_one(CODE)
CLASH = [(1, 9, 0, 2), (1, 9, 5, 7), (0, 1, 1, 7)]

TYPES: dict[str, Callable[[], object]] = {
    "levels must be an integer, not float": lambda: api.Codec(8.0, 200, 5),
    "detect must be True or False": lambda: api.plan(8, 200, 5, detect="no"),
    "strict must be True or False": lambda: codec.decode(CELLS + 8, strict="no"),
    "data must have dtype uint8, not int64": lambda: codec.encode(DATA.astype(np.int64)),
    "data must be bytes or an array of uint8, not str": lambda: codec.encode("text"),
    "cells must be bytes or an array of uint8, not list": lambda: codec.decode([0] * 600),
    "defects must hold integers": lambda: codec.encode(DATA, [(0, 1.5, 1, 7)]),
    "erasures must hold integers": lambda: codec.decode(CELLS[0], np.ones(600, bool)),
    "maps[1] must be a DefectMap or None, not int": lambda: codec.encode(DATA, maps=[None, 3]),
    "maps must be a DefectMap or a sequence": lambda: codec.encode(DATA, maps={0: None}),
    "errors must be given": lambda: api.Codec(8, 200),
    "int8 in units of 1/4, not float64": lambda: codec.decode_soft(LLRS / 4),
    "int8 in units of 1/4, not uint8": lambda: codec.decode_soft(LLRS.view(np.uint8)),
    "int8 in units of 1/4, not list": lambda: codec.decode_soft([200] * 1800),
    "words must hold integers": lambda: api.Array(codec, 1).write_many([0.5]),
    "spreads must be a name, a path or rows": lambda: api.load_spreads(4),
    "findings must be a Findings": lambda: api.Controller(codec).write(DATA[0], [], CELLS[0], id),
    "codec must be a Codec": lambda: api.Array(None, 1),
    "endurance must be a real number": lambda: api.Array(codec, 1, endurance="1"),
    "message must hold integers": lambda: SCHEME.encode([0.5] * 4),
    "q must be an integer, not str": lambda: ref.Alphabet.field("3"),
}

VALUES: dict[str, Callable[[], object]] = {
    "levels is 33": lambda: api.Codec(33, 200, 5),
    "layout": lambda: api.Codec(3, 200, 5, layout="planes"),
    "format must be one of 'any-level', 'drift', 'ldpc'": lambda: api.plan(8, 200, 5, format="bch"),
    "llrs has shape (3, 600); it must be (1800,)": lambda: codec.decode_soft(LLRS.reshape(3, -1)),
    "parity_checks is refused": lambda: codec.parity_checks(),
    "acceleration is 0.5": lambda: api.Array(codec, 1, acceleration=0.5),
    "rotation is -1": lambda: api.Array(codec, 1, rotation=-1),
    "seconds is -1": lambda: api.Array(codec, 1).advance(-1),
    "an entry of words is -1": lambda: api.Array(codec, 1).read_many([-1]),
    "data has 2 rows; words has 1": lambda: api.Array(codec, 1).write_many([0], DATA),
    "radius is 999": lambda: api.Controller(codec).read(999, CELLS[0]),
    "errors is -1": lambda: api.Codec(8, 200, -1),
    "cells is 4294967896": lambda: api.plan(8, 200, 5, cells=2**32 + 600),
    "layout must be one of 'planes', 'levels'": lambda: api.Codec(8, 200, 5, layout="level"),
    "threads is 5000": lambda: api.Codec(8, 200, 5, threads=5000),
    "not primitive": lambda: api.Codec.bch(16, 4, polynomial=0x11B),
    "data has shape (2, 199)": lambda: codec.encode(DATA[:, 1:]),
    "data has shape (400,)": lambda: codec.encode(DATA.tobytes()),
    "cells has shape (1, 2, 600)": lambda: codec.decode(CELLS[None]),
    "old has 1 words; data has 2": lambda: codec.encode(DATA, old=CELLS[0]),
    "it must be rows of word, cell, min, max": lambda: codec.encode(DATA, [(1, 1, 7)]),
    "it must be rows of cell, min, max": lambda: codec.encode(DATA[0], [(0, 1, 1, 7)]),
    "defects has rows of unequal length": lambda: codec.encode(DATA, [(0, 1, 1, 7), (0, 1)]),
    "defect 0 names word 2": lambda: codec.encode(DATA, [(2, 1, 1, 7)]),
    "defect 0 names word -1": lambda: codec.encode(DATA, [(-1, 1, 1, 7)]),
    "defect 0 names cell 4294967297": lambda: codec.encode(DATA, [(0, 2**32 + 1, 1, 7)]),
    "defect 0 names level 65543": lambda: codec.encode(DATA, [(0, 1, 1, 2**16 + 7)]),
    "defect 0 names cell 600": lambda: codec.encode(DATA, [(1, 600, 1, 7), (0, 1, 1, 7)]),
    "defect 0 names level 8": lambda: codec.defect_map([(1, 1, 8)]),
    "word 1: defect 1 leaves cell 9 an empty range": lambda: codec.encode(DATA, CLASH),
    "word 1: defect 1 leaves cell 9": lambda: codec.encode(DATA, CLASH, old=CELLS),
    "word 1: erasure 0 names cell 600": lambda: codec.decode(CELLS, [(1, 600), (0, 5)]),
    "only one of defects and maps": lambda: codec.encode(DATA, [], maps=[None, None]),
    "maps has 3 entries; data has 2": lambda: codec.encode(DATA, maps=[None] * 3),
    "another codec": lambda: codec.encode(DATA, maps=api.Codec(2, 8, 1).defect_map([])),
    "error_rate is 2": lambda: api.Array(codec, 1, error_rate=2),
    "medium must be one of": lambda: api.Array(codec, 1, medium="flash"),
    "word is 1; the array has 1 words": lambda: api.Array(codec, 1).read(1),
    "data has shape (2, 200); it must be (200,)": lambda: api.Array(codec, 1).write(0, DATA),
    "bound must be one of 'singleton'": lambda: api.bounds.size("gv", 8, 200, 20, 10),
    "must be a prime power, not 6": lambda: api.bounds.size("gv-all-one", 6, 200, 20, 10),
    "an entry of floors is -1": lambda: api.bounds.singleton(4, [0, -1, 0], 1),
    "an entry of message is 256": lambda: SCHEME.encode([256, 0, 0, 0]),
    "the message": lambda: SCHEME.encode([0, 0, 0]),
    "word has shape (1, 8)": lambda: SCHEME.decode([[0] * 8]),
    "defect 0 names cell 8": lambda: SCHEME.covers([(8, 1, 2)]),
    "defect 0 has max 1": lambda: SCHEME.covers([(0, 0, 1)]),
    "defect 1 leaves cell 0 an empty range": lambda: SCHEME.covers([(0, 0, 0), (0, 1, 2)]),
    "only one of full_weight and masked": lambda: ref.Scheme.all_one(
        CODE, full_weight=[1], masked=1
    ),
}


@pytest.mark.parametrize("text", TYPES)
def test_a_wrong_type(text: str) -> None:
    with pytest.raises(TypeError, match=re.escape(text)):
        TYPES[text]()


@pytest.mark.parametrize("text", VALUES)
def test_a_wrong_shape_or_value(text: str) -> None:
    with pytest.raises(ValueError, match=re.escape(text)):
        VALUES[text]()
