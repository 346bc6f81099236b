# @package _global_
defaults:
  - override /study: ber
  - override /waveform: narrowband
  - override /channel: awgn
  - override /optimizer: none
  - override /code: ldpc

title: The LDPC code of 5G NR in white noise, beside polar codes and Sionna's tables
source: sionna-no-rt 2.2.0, sys/bler_tables
trials: 10000
stop: {errors: 1000}
# QPSK at the rate 449/1024, which is scheme 6 of the 64-QAM table. The rate counts the CRC of 16 bits.
sweep: {snr_db: [-0.5, 0, 0.357, 0.75, 1.25, 1.75, 2.143]}
series:
  LDPC, 84 bits: {code: {payload: 84, length: 228}}
  LDPC, 984 bits: {code: {payload: 984, length: 2280}, sweep.snr_db: [-0.5, -0.25, 0, 0.357, 0.55, 0.75]}
  Polar, 84 bits: {code: {name: polar, payload: 84, length: 228}}
  Polar, 984 bits: {code: {name: polar, payload: 984, length: 2280}, sweep.snr_db: [-0.5, -0.25, 0, 0.357, 0.55, 0.75]}
figure: {metric: bler}
quick: {trials: 300}
claims:
  - text: With 100 bits in the block, the BLER at 0.357 dB is no higher than in Sionna's table
    published: "0.371"
    basis: reference
    kind: bound
    of: LDPC, 84 bits
    at: {snr_db: 0.357}
    at_most: 0.371
    expect: inconclusive
    reason: The two are equal within our interval.
  - text: With 1000 bits in the block, the BLER is no higher than in Sionna's table
    published: "0.227"
    basis: reference
    kind: bound
    of: LDPC, 984 bits
    at: {snr_db: 0.357}
    at_most: 0.227
  - text: With 100 bits, the code has not yet reached the table's BLER 0.36 dB earlier
    published: "0.371"
    basis: reference
    kind: bound
    of: LDPC, 84 bits
    at: {snr_db: 0}
    at_least: 0.371
  - text: With 1000 bits, the code has not yet reached the table's BLER at a lower SNR
    published: "0.227"
    basis: reference
    kind: bound
    of: LDPC, 984 bits
    at: {snr_db: 0}
    at_least: 0.227
  - text: On the short block the polar code with a list of 8 is better
    kind: ordering
    of: ["LDPC, 84 bits", "Polar, 84 bits"]
    at: {snr_db: [0, 0.75, 1.25]}
  - text: On the long block the LDPC code is better
    kind: ordering
    of: ["Polar, 984 bits", "LDPC, 984 bits"]
    at: {snr_db: [0.357, 0.55]}
