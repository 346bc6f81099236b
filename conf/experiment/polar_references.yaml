# @package _global_
title: Polar frame error rates against AFF3CT's
source: aff3ct/error_rate_references
defaults:
  - override /study: ber
  - override /waveform: narrowband
  - override /channel: awgn
  - override /optimizer: none
  - override /code: polar

study: {modulation: bpsk}
code: {design: snr}
trials: 60000
series:
  SC (128, 96):
    code: {length: 128, payload: 96, crc: 0, list_size: 1}
    sweep.ebn0_db: [1, 2, 3, 4]
  List 8 (2048, 1024):
    code: {length: 2048, payload: 1024, crc: 32, list_size: 8}
    sweep.ebn0_db: [1, 1.2, 1.4, 1.6]
  List 32 (2048, 1723):
    code: {length: 2048, payload: 1723, crc: 32, list_size: 32}
    sweep.ebn0_db: [3, 3.25, 3.5]
# A reference point rests on 100 to 500 frame errors; each tolerance is three of its standard errors.
stop: {errors: 2000}
figure: {metric: bler}
quick: {trials: 500}
claims:
  - &fer
    text: With successive cancellation, the (128, 96) code has AFF3CT's frame error rate at 3 dB
    kind: value
    of: SC (128, 96)
    at: {ebn0_db: 3}
    published: "0.143"
    basis: reference
    value: 0.143
    tolerance: 0.018
  - {<<: *fer, text: "With successive cancellation, the (128, 96) code has AFF3CT's frame error rate at 2 dB", of: "SC (128, 96)", at: {ebn0_db: 2}, published: "0.447", value: 0.447, tolerance: 0.044}
  - {<<: *fer, text: "With a list of 8, the (2048, 1024) code has AFF3CT's frame error rate at 1.2 dB", of: "List 8 (2048, 1024)", at: {ebn0_db: 1.2}, published: "0.188", value: 0.188, tolerance: 0.034}
  - {<<: *fer, text: "With a list of 8, the (2048, 1024) code has AFF3CT's frame error rate at 1.6 dB", of: "List 8 (2048, 1024)", at: {ebn0_db: 1.6}, published: "0.0183", value: 0.0183, tolerance: 0.0038}
  - {<<: *fer, text: "With a list of 32, the (2048, 1723) code has AFF3CT's frame error rate at 3 dB", of: "List 32 (2048, 1723)", at: {ebn0_db: 3}, published: "0.316", value: 0.316, tolerance: 0.068}
  - {<<: *fer, text: "With a list of 32, the (2048, 1723) code has AFF3CT's frame error rate at 3.5 dB", of: "List 32 (2048, 1723)", at: {ebn0_db: 3.5}, published: "0.00914", value: 0.00914, tolerance: 0.0027,
     expect: inconclusive, reason: Ours lies two standard errors above the reference's 101 frame errors.}
