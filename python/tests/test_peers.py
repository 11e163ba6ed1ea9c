"""Words are the same as those of bchlib and galois."""

from typing import Any

import bchlib
import numpy as np
import pytest
from support import payloads

import psmc
from psmc.reference import Code, LocatorField, Scheme


@pytest.fixture(scope="module")
def galois() -> Any:
    """These codes are small, so compiling galois would take far longer than interpreting it."""
    import galois

    galois.GF2.compile("python-calculate")
    return galois


@pytest.mark.parametrize(
    ("size", "t", "m", "polynomial", "lsb_first"),
    [
        (512, 4, 13, 0, False),
        (514, 8, 14, 0x5803, False),
        (522, 8, 13, 0, True),
        (5, 2, 6, 0, False),
    ],
)
def test_bchlib(size: int, t: int, m: int, polynomial: int, lsb_first: bool) -> None:
    codec = psmc.Codec.bch(size, t, field_bits=m, polynomial=polynomial, lsb_first=lsb_first)
    field = {"prim_poly": polynomial} if polynomial else {"m": m}
    peer = bchlib.BCH(t, swap_bits=lsb_first, **field)
    data = payloads(t + 1, size)
    words, _ = codec.encode(data)
    for errors, (payload, word) in enumerate(zip(data, words, strict=True)):
        assert word.tobytes() == payload.tobytes() + peer.encode(payload.tobytes())
        word[:errors] ^= 0x10
        assert peer.decode(word[:size].tobytes(), word[size:].tobytes()) == errors
    back, read = codec.decode(words)
    assert (back == data).all()
    assert read["cells"].tolist() == list(range(t + 1))


def test_ones_are_stored_as_an_erased_sector_only_on_request() -> None:
    data, sector = b"\xff" * 512, b"\xff" * 519
    assert psmc.Codec.bch(512, 4, erased_is_codeword=True).encode(data)[0] == sector
    assert psmc.Codec.bch(512, 4).encode(data)[0] != sector


@pytest.mark.parametrize("t", [1, 4, 8])
@pytest.mark.parametrize("erased_is_codeword", [False, True])
def test_an_erased_sector_reads_as_ones(t: int, erased_is_codeword: bool) -> None:
    codec = psmc.Codec.bch(512, t, erased_is_codeword=erased_is_codeword)
    sectors = np.full((t + 1, codec.info.stored_bytes), 0xFF, np.uint8)
    for flips, sector in enumerate(sectors):
        sector[100 : 100 + flips] ^= 0x04
    data, read = codec.decode(sectors)
    assert (data == 0xFF).all()
    assert read["cells"].tolist() == list(range(t + 1))


def test_galois_binary(galois: Any) -> None:
    polynomial = galois.Poly.Int(0b100101)
    field = galois.GF(2**5, irreducible_poly=polynomial, compile="python-calculate")
    peer = galois.BCH(31, d=5, extension_field=field)
    data = payloads(8, 2)
    theirs = np.asarray(peer.encode(galois.GF2(np.unpackbits(data, axis=1))))
    assert (psmc.Codec(2, 2, 2, format=1).encode(data)[0] == theirs).all()
    assert (psmc.Codec.bch(2, 2, field_bits=5).encode(data)[0] == np.packbits(theirs, axis=1)).all()


def test_galois_ternary(galois: Any) -> None:
    """galois starts a word with its highest coefficient, and psmc with its lowest."""
    gf3 = galois.GF(3, compile="python-calculate")
    field = galois.GF(3**3, compile="python-calculate")
    peer = galois.BCH(26, d=5, field=gf3, extension_field=field)
    code = Code.bch(LocatorField.primitive(3, int(field.irreducible_poly)), 1, 5)
    scheme, rng = Scheme.all_one(code), np.random.default_rng(1)
    for _ in range(4):
        message = rng.integers(3, size=code.dimension)
        assert code.encode(message).tolist() == peer.encode(gf3(message[::-1])).tolist()[::-1]
        masked = scheme.encode(message[1:], [(2, 1, 2), (20, 1, 2)])
        assert masked is not None
        assert not peer.detect(gf3(masked[::-1]))
