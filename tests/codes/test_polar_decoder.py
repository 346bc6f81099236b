"""The fast polar decoders against the plain ones, and both against outside data."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binomtest

from rsmasim.arrays import from_db
from rsmasim.codes.polar import PolarCode, decoder, plain

VECTORS = Path(__file__).parents[3] / "shared" / "data" / "polar_sc_decoder_vectors.csv"


def transmit(code, frames, mean_llr, seed=0):
    """Random payloads, and their LLRs after BPSK in AWGN at Es/N0 = mean_llr / 4."""
    rng = np.random.default_rng(seed)
    payloads = rng.integers(0, 2, (frames, code.payload), dtype=np.uint8)
    noise = np.sqrt(2 * mean_llr) * rng.standard_normal((frames, code.length))
    return payloads, mean_llr * (1.0 - 2.0 * code.encode(payloads)) + noise


def fast_inputs(llr, mask, list_size):
    """The inputs (paths, N) that the kernels decide for one frame under any mask."""
    mask = mask.copy()
    mask.setflags(write=False)  # The array type that the kernels are already compiled for.
    channel, schedule = decoder.mother_llr(llr[None], len(mask)), decoder.make_schedule(mask)
    if list_size == 1:
        return plain.transform(decoder.decode_successive(channel, schedule)[0])
    return plain.transform(decoder.decode_list(channel, schedule, list_size)[0])


@pytest.mark.slow
@pytest.mark.skipif(not VECTORS.exists(), reason=f"{VECTORS} is absent")
def test_successive_cancellation_matches_sionnas_vectors():
    matches = np.zeros(3, dtype=int)
    for row in csv.DictReader(VECTORS.read_text().splitlines()):
        mask = np.array([bit == "1" for bit in row["info_mask"][1:]])
        llr = np.array(row["llr"].split(), dtype=float)
        results = (
            plain.decode_successive(llr, mask, plain.exact_check),
            plain.decode_successive(llr, mask),
            fast_inputs(llr, mask, 1)[0],
        )
        matches += ["".join(map(str, inputs[mask])) == row["decoded"][1:] for inputs in results]
    assert matches.tolist() == [30, 23, 23]


@pytest.mark.slow
@pytest.mark.parametrize("list_size", [1, 2, 3, 8, 64, 100])
def test_whole_list_equals_the_plain_decoders_under_any_mask(list_size):
    rng = np.random.default_rng(list_size)
    masks = [rng.random(2**stages) < share for stages in range(7) for share in (0.2, 0.5, 0.9)]
    masks += [np.arange(32) >= frozen for frozen in (0, 1, 31)]
    masks += [PolarCode(128, payload).information_mask for payload in range(1, 118, 9)]
    for mask in masks:
        llr = rng.standard_normal(len(mask))
        expected = plain.decode_list(llr, mask, list_size)
        assert np.array_equal(fast_inputs(llr, mask, list_size)[: len(expected)], expected)


@pytest.mark.parametrize("adaptive", [False, True])
def test_result_is_the_best_path_that_passes_the_crc_or_else_the_best(adaptive):
    code = PolarCode(100, 45, crc=6, adaptive=adaptive)
    mask = code.information_mask
    _, llr = transmit(code, 60, 3.0)
    ranks = set()
    for frame, decoded in zip(
        np.pad(llr, [(0, 0), (0, 28)], constant_values=1e9), code.decode(llr), strict=True
    ):
        paths = plain.decode_list(frame, mask, code.list_size)
        tried = np.vstack([plain.decode_successive(frame, mask), paths]) if adaptive else paths
        payloads = tried[:, mask][:, : code.payload]
        passed = np.all(code.encode(payloads) == plain.transform(tried)[:, : code.length], axis=1)
        rank = passed.argmax() if passed.any() else -len(paths)
        assert np.array_equal(decoded, payloads[rank])
        ranks.add(np.sign(rank))
    assert ranks == {-1, 0, 1}, "the frames must cover no path, the first and a later one passing"


def test_without_a_crc_the_list_is_always_used():
    code = PolarCode(128, 64, crc=0)
    _, llr = transmit(code, 100, 2.5)
    assert np.array_equal(code.decode(llr), replace(code, adaptive=False).decode(llr))
    assert not np.array_equal(code.decode(llr), replace(code, list_size=1).decode(llr))


@pytest.mark.parametrize("list_size", [1, 8, 64])
@pytest.mark.parametrize(
    ("length", "payload", "crc"),
    [
        (1, 1, 0),
        (2, 1, 0),
        (2, 2, 0),
        (3, 2, 0),
        (15, 4, 11),
        (15, 3, 6),
        (200, 100, 16),
        (257, 1, 8),
        (1536, 1013, 11),
        (2048, 2016, 32),
    ],
)
def test_noiseless_words_at_awkward_sizes_and_scales(length, payload, crc, list_size):
    code = PolarCode(length, payload, crc, list_size, adaptive=False)
    rng = np.random.default_rng(3)
    payloads = rng.integers(0, 2, (2, 2, payload), dtype=np.uint8)
    signs = 1.0 - 2.0 * code.encode(payloads)
    for size in (1e-6, 1.0, 1e12, np.inf, 10 ** rng.uniform(-6, 12, signs.shape)):
        assert np.array_equal(code.decode(size * signs), payloads)


@pytest.mark.parametrize("length", [40_000, 65_536])
def test_long_codes_work_near_capacity(length):
    code = PolarCode(length, length // 2, crc=24, adaptive=False)
    payloads, llr = transmit(code, 3, 2 * from_db(1.5))
    assert np.array_equal(code.decode(llr), payloads)


@pytest.mark.parametrize("list_size", [1, 8])
def test_the_scale_of_noisy_llrs_does_not_matter(list_size):
    code = PolarCode(200, 100, list_size=list_size)
    _, llr = transmit(code, 100, 3.0)
    for scale in (2.0**-22, 2.0**40):
        assert np.array_equal(code.decode(scale * llr), code.decode(llr))


@pytest.mark.parametrize("list_size", [1, 8])
def test_erasures_are_filled_in(list_size):
    code = PolarCode(200, 70, list_size=list_size, adaptive=False)
    rng = np.random.default_rng(4)
    payloads = rng.integers(0, 2, (50, 70), dtype=np.uint8)
    llr = (1.0 - 2.0 * code.encode(payloads)) * (rng.random((50, 200)) > 0.2)
    assert np.array_equal(code.decode(llr), payloads)
    assert not code.decode(np.zeros(200)).any()


def test_a_frame_decodes_alike_in_any_batch():
    code = PolarCode(1000, 500, list_size=32)
    payloads, llr = transmit(code, 80, 2.4)
    together = code.decode(llr)
    assert 0 < np.any(together != payloads, axis=1).sum() < 80
    assert np.array_equal(together, [code.decode(frame) for frame in llr])
    assert np.array_equal(together[::-1], code.decode(llr[::-1]))
    assert code.decode(llr[:0]).shape == (0, 500)


# The counts are from aff3ct/error_rate_references (021a9e0): BPSK in AWGN, min-sum, with the code
# redesigned at each Eb/N0.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "ebn0_db", "frames", "their_errors", "their_frames"),
    [
        (PolarCode(128, 96, crc=0, list_size=1), 2.0, 4000, 514, 1149),
        (PolarCode(128, 96, crc=0, list_size=1), 4.0, 30_000, 502, 27_655),
        (PolarCode(2048, 1024, crc=32, list_size=8), 1.0, 600, 235, 606),
        (PolarCode(2048, 1024, crc=32, list_size=8), 1.4, 2000, 213, 3469),
        (PolarCode(2048, 1723, crc=32, list_size=32, adaptive=False), 3.0, 400, 134, 424),
    ],
)
def test_frame_error_rates_match_aff3ct(code, ebn0_db, frames, their_errors, their_frames):
    mean_llr = 4 * from_db(ebn0_db) * code.payload / code.length
    code = replace(code, design_llr=mean_llr)
    payloads, llr = transmit(code, frames, mean_llr)
    errors = np.any(code.decode(llr) != payloads, axis=1).sum()
    ours = binomtest(errors, frames).proportion_ci(0.95)
    theirs = binomtest(their_errors, their_frames).proportion_ci(0.95)
    assert ours.low <= theirs.high
    assert theirs.low <= ours.high
