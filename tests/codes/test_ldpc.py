"""The LDPC chain of 5G NR, against its parity checks, plain decoding and Sionna's encoder."""

import hashlib

import numpy as np
import pytest

from rsmasim.arrays import complex_normal, from_db
from rsmasim.codes import Ldpc, LdpcCode, Polar
from rsmasim.codes.ldpc import kernels, plain
from rsmasim.codes.ldpc.graph import LIFTING_SETS, MESSAGE_COLUMNS, choose_base_graph, lift
from rsmasim.errors import InputError
from rsmasim.link import Codec, Qam
from rsmasim.link.codec import adapt_rate
from rsmasim.link.mcs import TABLES
from tests.helpers import load, measure_once, scenario


def test_there_are_51_lifting_sizes_and_the_graphs_have_316_and_197_entries():
    assert (len(LIFTING_SETS), min(LIFTING_SETS), max(LIFTING_SETS)) == (51, 2, 384)
    assert [len(lift(1, 8448).columns), len(lift(2, 3840).columns)] == [316, 197]


@pytest.mark.slow
@pytest.mark.parametrize("base_graph", [1, 2])
def test_codewords_meet_every_check_at_every_lifting_size(base_graph, rng):
    sizes = {columns * z - 1 for z in LIFTING_SETS for columns in (6, MESSAGE_COLUMNS[base_graph])}
    graphs = [lift(base_graph, size) for size in sizes]
    assert {graph.lifting for graph in graphs} == {*LIFTING_SETS}
    for graph in graphs:
        checks, bits = plain.edges(graph)
        message = rng.integers(0, 2, (1, graph.information), np.uint8)
        word = kernels.encode(graph, message, bits.max())[0]
        assert not (np.bincount(checks, word[bits]) % 2).any()
        assert (word[: graph.information] == message).all()


# The digests are those of sionna-no-rt 2.2.0: TBEncoder without its scrambler.
@pytest.mark.parametrize(
    ("payload", "length", "bits_per_symbol", "blocks", "digest"),
    [
        (24, 80, 2, 1, "d8818ebeb270"),
        (552, 920, 4, 1, "daa884e9ac31"),
        (3824, 5460, 6, 1, "12ac05f487f3"),
        (3840, 7680, 8, 1, "a94e96a053ac"),
        (8456, 16914, 6, 2, "2f0e4b87098e"),
        (9984, 43440, 2, 3, "54e416bd10e8"),
        (75792, 94744, 8, 9, "036205b54db5"),
    ],
)
def test_a_transport_block_is_sionnas_bit_for_bit(payload, length, bits_per_symbol, blocks, digest):
    code = LdpcCode(length, payload, bits_per_symbol)
    bits = (np.arange(payload) ** 2 % 251 % 2).astype(np.uint8)
    assert code.blocks == blocks
    assert hashlib.sha256(code.encode(bits)).hexdigest()[:12] == digest


@pytest.mark.parametrize(
    ("payload", "rate", "expected"),
    [(292, 0.9, 2), (293, 0.68, 1), (3824, 0.67, 2), (3825, 0.67, 1), (9000, 0.25, 2)],
)
def test_the_base_graph_is_the_standards_choice(payload, rate, expected):
    assert choose_base_graph(payload, rate) == expected


@pytest.mark.parametrize(
    ("length", "payload", "bits_per_symbol"),
    [(40, 1, 1), (3000, 20, 2), (512, 256, 6), (133, 100, 8), (9031, 8000, 4), (30001, 17001, 6)],
)
def test_clean_words_are_decoded_whatever_their_size(length, payload, bits_per_symbol, rng):
    code = LdpcCode(length, payload, bits_per_symbol)
    bits = rng.integers(0, 2, (2, 3, payload), np.uint8)
    for strength in (8.0, 1e300, np.inf):
        assert (code.decode(strength * (1.0 - 2.0 * code.encode(bits))) == bits).all()


@pytest.mark.slow
@pytest.mark.parametrize(("length", "payload", "snr_db"), [(580, 100, -6.8), (460, 380, 2.6)])
def test_the_decoder_fails_as_seldom_as_belief_propagation(length, payload, snr_db, rng):
    code, snr = LdpcCode(length, payload), from_db(snr_db)
    bits = rng.integers(0, 2, (120, payload), np.uint8)
    llr = Qam(1).llr(
        Qam(1).modulate(code.encode(bits)) + complex_normal(rng, (120, length)) / snr**0.5, snr
    )
    slow = np.array([plain.decode(code.graph, word, code.places[0], 30) for word in llr])
    decoded = code.decode(llr)
    ours, theirs = ((found[:, :payload] != bits).any(axis=1) for found in (decoded, slow))
    assert 10 < theirs.sum() < 100
    assert (ours != theirs).sum() <= 8
    assert (code.decode(llr[7]) == decoded[7]).all()


def test_the_first_bits_get_each_symbols_signs(rng):
    codec = Codec(Qam(6), 1, 100).coded(Ldpc(), 600, 300)
    bits = rng.integers(0, 2, (1, 300), np.uint8)
    symbols, word = codec.encode(bits).ravel(), codec.code.encode(bits).reshape(100, 6)
    # TS 38.211, 5.1.5.
    signs = 1 - 2.0 * word
    axes = signs[:, :2] * (4 - signs[:, 2:4] * (2 - signs[:, 4:])) / np.sqrt(42)
    assert np.allclose(
        np.sort_complex(symbols.round(9)), np.sort_complex((axes @ [1, 1j]).round(9))
    )


def test_check_bits_follow_the_size_and_can_be_undone():
    payloads = np.array([1, 3824, 3825, 8424, 8425, 40_000])
    assert (Ldpc().information(payloads) - payloads).tolist() == [16, 16, 24, 24, 72, 144]
    information = np.arange(20_000)
    within = Ldpc().payload_within(information)
    assert (Ldpc().information(within) <= information)[within > 0].all()
    assert (information - within).max() <= 96
    assert Polar().payload_within(np.array([5, 50])).tolist() == [0, 39]


@pytest.mark.parametrize(
    ("table", "rate", "expected"),
    [
        ("nr64", 0.2, (2, 0)),
        ("nr64", 0.24, (2, 240)),
        ("nr64", 2.568, (6, 2628)),
        ("nr64", 2.6, (4, 2632)),
        ("nr64", 9, (6, 5688)),
        ("nr256", 5.4, (8, 5460)),
        ("nr256", 9, (8, 7584)),
    ],
)
def test_a_table_gives_its_fastest_scheme_within_the_rate(table, rate, expected):
    assert adapt_rate(np.array(rate), np.array(0), 1024, TABLES[table]) == expected


@pytest.mark.parametrize("adaptation", ["backoff", "outage"])
def test_throughput_with_a_table_is_one_of_its_rates_less_the_crc(adaptation):
    line = "study=throughput code=ldpc study.mcs=nr64 channel=awgn waveform=narrowband"
    one = scenario(
        f"{line} optimizer=none sweep.snr_db=15 study.tuning_draws=4 study.adaptation={adaptation}"
    )
    found = measure_once(one)
    sent = found[0, "throughput"] / (1 - found[0, "bler"].errors / 10) * 256 + 16
    assert round(sent) in {int(6 * 256 * rate / 1024) for rate in (567, 616, 666, 719)}


def test_a_rate_that_cannot_be_decoded_is_refused():
    with pytest.raises(InputError, match="a length of 1070"):
        load("study=ber code=ldpc code.payload=1000 code.length=1050")
    with pytest.raises(InputError, match="too few parity bits"):
        load("study=ber code=ldpc code.payload=80 code.length=102")
    with pytest.raises(InputError, match="not a number"):
        LdpcCode(64, 8).decode(np.full(64, np.nan))
