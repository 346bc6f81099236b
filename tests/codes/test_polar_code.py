"""Polar encoding, the CRC, the choice of the information set, and refused input."""

import numpy as np
import pytest
from scipy.integrate import quad

from rsmasim.codes.polar import PolarCode, codewords, plain
from rsmasim.codes.polar.code import CRC_POLYNOMIALS
from rsmasim.codes.polar.construction import mean_llr_at_capacity
from rsmasim.errors import InputError


def appended_crc(bits, crc):
    code = PolarCode(128, len(bits), crc)
    inputs = plain.transform(code.encode(bits))[code.information_mask]
    assert np.array_equal(inputs[: len(bits)], bits)
    return int("".join(map(str, inputs[len(bits) :])), 2)


# The catalogued checks of CRC-8/LTE, CRC-16/XMODEM, CRC-24/LTE-A, and CRC-32/CKSUM before its
# final inversion.
@pytest.mark.parametrize(
    ("crc", "check"), [(8, 0xEA), (16, 0x31C3), (24, 0xCDE703), (32, 0x765E7680 ^ 0xFFFFFFFF)]
)
def test_crc_of_the_standard_check_string(crc, check):
    assert appended_crc(np.unpackbits(np.frombuffer(b"123456789", np.uint8)), crc) == check


@pytest.mark.parametrize("powers", [(6, 5, 0), (11, 10, 9, 5, 0)])
def test_short_crcs_equal_long_division(powers):
    bits = np.random.default_rng(0).integers(0, 2, 77, dtype=np.uint8)
    crc, generator = powers[0], sum(1 << power for power in powers)
    remainder = int("".join(map(str, bits)), 2) << crc
    while remainder >> crc:
        remainder ^= generator << (remainder.bit_length() - 1 - crc)
    assert appended_crc(bits, crc) == remainder


@pytest.mark.parametrize("stages", range(9))
def test_transform_is_the_kronecker_power_and_its_own_inverse(stages):
    generator = np.ones((1, 1), dtype=int)
    for _ in range(stages):
        generator = np.kron(generator, [[1, 0], [1, 1]])
    for inputs in np.random.default_rng(1).integers(0, 2, (8, 2**stages), dtype=np.uint8):
        word = inputs.copy()
        codewords.transform(word)
        assert np.array_equal(word, inputs @ generator % 2)
        assert np.array_equal(word, plain.transform(inputs))
        codewords.transform(word)
        assert np.array_equal(word, inputs)


@pytest.mark.parametrize(("length", "payload"), [(15, 4), (200, 189), (1025, 900), (1536, 1013)])
def test_shortened_outputs_are_zero(length, payload):
    code = PolarCode(length, payload)
    bits = np.random.default_rng(2).integers(0, 2, (20, payload), dtype=np.uint8)
    mother = codewords.encode(bits, code.information_mask, 11, CRC_POLYNOMIALS[11])
    assert not mother[:, length:].any()
    assert np.array_equal(mother[:, :length], code.encode(bits))


def linear_domain_means(means):
    """The Gaussian approximation as it is usually written, good for moderate means only."""
    if len(means) == 1:
        return means
    first, second = np.split(means, 2)

    def phi(mean):
        small = np.minimum(mean, 1.0)
        low, high = 0.0564 * small**2 - 0.4856 * small, 0.0218 - 0.4527 * mean**0.86
        return np.exp(np.where(mean < 0.867861, low, high))

    wanted = phi(first) + phi(second) - phi(first) * phi(second)
    low, high = np.zeros_like(first), np.minimum(first, 1e6)
    for _ in range(45):
        middle = (low + high) / 2
        low, high = np.where(phi(middle) > wanted, (middle, high), (low, middle))
    check = np.where(np.isinf(second), first, low)
    return np.concatenate([linear_domain_means(check), linear_domain_means(first + second)])


@pytest.mark.parametrize(("length", "design_llr"), [(128, 1.5), (128, 7.0), (100, 4.0), (65, 3.0)])
def test_information_set_equals_the_linear_domain_recursion(length, design_llr):
    means = linear_domain_means(np.where(np.arange(128) < length, design_llr, np.inf))
    ranking = np.argsort(-means[:length])
    for payload in range(5, 3 * length // 4, 7):
        mask = PolarCode(length, payload, crc=0, design_llr=design_llr).information_mask
        assert set(np.flatnonzero(mask)) == set(ranking[:payload])


@pytest.mark.parametrize("design_llr", [1e-300, 1e-6, 1.0, 1e3, 1e12, 1e300])
def test_extreme_designs_keep_the_order_that_holds_on_every_channel(design_llr):
    mask = PolarCode(4096, 2000, design_llr=design_llr).information_mask
    chosen = np.flatnonzero(mask)
    assert len(chosen) == 2011
    # One more variable node in place of a check node never hurts.
    assert mask[chosen[:, None] | 1 << np.arange(12)].all()
    # Underflow would tie the inputs, and the last ones would win.
    assert mask[2047]
    assert not mask[3072]


@pytest.mark.parametrize("capacity_bits", [1e-4, 0.1, 0.5, 0.9, 0.99])
def test_default_design_has_the_capacity_of_the_code_rate(capacity_bits):
    mean = mean_llr_at_capacity(capacity_bits)

    def weighted_loss_bits(normal):
        loss_nats = np.logaddexp(0, -mean - np.sqrt(2 * mean) * normal)
        return loss_nats / np.log(2) * np.exp(-(normal**2) / 2) / np.sqrt(2 * np.pi)

    assert 1 - quad(weighted_loss_bits, -12, 12)[0] == pytest.approx(capacity_bits, rel=2e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"payload": 120, "crc": 24}, "120 bits and a CRC of 24 bits need 144 .* 128"),
        ({"crc": 7}, "no CRC of 7 bits"),
        ({"length": 0}, "length .* not 0"),
        ({"length": 128.5}, "length .* not 128.5"),
        ({"payload": -3}, "payload .* not -3"),
        ({"list_size": 0}, "list_size .* not 0"),
        ({"design_llr": 0.0}, "design_llr .* not 0.0"),
        ({"design_llr": np.nan}, "design_llr .* not nan"),
    ],
)
def test_impossible_codes_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        PolarCode(**{"length": 128, "payload": 64, **changes})


def test_malformed_frames_are_refused():
    code = PolarCode(32, 8)
    with pytest.raises(InputError, match=r"8 payload bits .* \(2, 16\)"):
        code.encode(np.zeros((2, 16), dtype=np.uint8))
    with pytest.raises(InputError, match=r"32 LLRs .* \(64,\)"):
        code.decode(np.zeros(64))
    with pytest.raises(InputError, match="not a number"):
        code.decode(np.full(32, np.nan))
