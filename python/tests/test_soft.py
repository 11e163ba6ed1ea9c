"""Any number of levels, LDPC, and soft reads."""

import numpy as np
import pytest
from numpy.typing import NDArray
from support import CODEC, payloads

import psmc

LDPC = psmc.Codec(8, 1024, cells=3200, format="ldpc")


def label_bits(cells: NDArray[np.uint8], levels: int) -> NDArray[np.uint8]:
    gray = cells ^ cells >> 1
    return np.concatenate([gray >> p & 1 for p in range((levels - 1).bit_length())], axis=-1)


def sure_ratios(cells: NDArray[np.uint8], levels: int) -> NDArray[np.int8]:
    return np.where(label_bits(cells, levels), -40, 40).astype(np.int8)


@pytest.mark.parametrize("levels", range(2, 33))
def test_every_number_of_levels_masks_and_corrects(levels: int) -> None:
    codec, data = psmc.Codec(levels, 16, 2, stuck=1), payloads(2, 16)
    cells, writes = codec.encode(data, [(word, 3, 1, levels - 1) for word in range(2)])
    assert cells.max() < levels
    assert cells[:, 3].all()
    cells[:, 4] = np.where(cells[:, 4], cells[:, 4] - 1, 1)
    for back, reports in (codec.decode(cells), codec.decode_soft(sure_ratios(cells, levels))):
        assert (back == data).all()
        assert (reports["cells"] == writes["cells"] + 1).all()


@pytest.mark.parametrize(("name", "number"), [("any-level", 1), ("drift", 2)])
def test_a_format_has_a_name(name: str, number: int) -> None:
    assert psmc.plan(8, 200, 5, format=name) == psmc.plan(8, 200, 5, format=number)
    assert psmc.plan(8, 1024, 0, cells=3200, format=3) == LDPC.info


@pytest.mark.parametrize(("codec", "errors"), [(LDPC, 300), (CODEC, CODEC.info.radius + 3)])
def test_a_soft_read_gets_what_a_hard_one_loses(codec: psmc.Codec, errors: int) -> None:
    data = payloads(3, codec.info.payload_bytes)
    cells, _ = codec.encode(data)
    sure = sure_ratios(cells, 8)
    cells[:, np.random.default_rng(1).choice(codec.info.cells, errors, replace=False)] ^= 1
    assert (codec.decode(cells, strict=False)[1]["status"] < 0).all()
    llrs = sure_ratios(cells, 8)
    llrs[llrs != sure] //= 20
    assert llrs.shape == (3, codec.llr_count)

    back, reports = codec.decode_soft(np.asfortranarray(llrs))
    assert (back == data).all()
    assert reports["cells"].tolist() == [errors] * 3
    assert codec.decode_soft(llrs[1])[0].tolist() == data[1].tolist()
    assert codec.decode_soft(llrs[:0])[0].shape == (0, codec.info.payload_bytes)

    llrs[1] = np.random.default_rng(2).integers(-128, 128, codec.llr_count)
    with pytest.raises(psmc.LostError, match="1 of 3 words lost: word 1") as lost:
        codec.decode_soft(llrs)
    assert (lost.value.data[::2] == data[::2]).all()


def test_the_parity_checks_hold_in_a_word_and_cover_its_bits() -> None:
    bits, checks = label_bits(LDPC.encode(payloads(1, 1024)[0])[0], 8), LDPC.parity_checks()
    assert not any(bits[check].sum() % 2 for check in checks)
    assert len(np.unique(np.concatenate(checks))) == LDPC.llr_count
