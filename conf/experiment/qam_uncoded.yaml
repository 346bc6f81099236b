# @package _global_
defaults:
  - override /study: ber
  - override /channel: awgn
  - override /access: sdma
  - override /optimizer: none

title: Uncoded QAM in white noise and in Rayleigh fading
source: aff3ct/error_rate_references
trials: 5000
study: {frames: 16}
system: {antennas: 1, users: 1}
sweep: {ebn0_db: 0..12/2}
series:
  4-QAM, AWGN: {study.modulation: qpsk}
  16-QAM, AWGN: {study.modulation: 16qam}
  64-QAM, AWGN: {study.modulation: 64qam}
  16-QAM, Rayleigh: {study.modulation: 16qam, channel: rayleigh}
  64-QAM, Rayleigh: {study.modulation: 64qam, channel: rayleigh}
quick: {trials: 500}
# The tolerances are 10% of the value.
claims:
  - &ber
    text: At 8 dB, 16-QAM in white noise has AFF3CT's bit error rate
    kind: value
    of: 16-QAM, AWGN
    at: {ebn0_db: 8}
    published: "9.15e-3"
    basis: reference
    value: 9.15e-3
    tolerance: 9.15e-4
  - {<<: *ber, text: "At 4 dB, 4-QAM in white noise has AFF3CT's bit error rate", of: "4-QAM, AWGN", at: {ebn0_db: 4}, published: "1.25e-2", value: 1.25e-2, tolerance: 1.25e-3}
  - {<<: *ber, text: "At 8 dB, 64-QAM in white noise has AFF3CT's bit error rate", of: "64-QAM, AWGN", published: "5.23e-2", value: 5.23e-2, tolerance: 5.23e-3}
  - {<<: *ber, text: "At 8 dB, 16-QAM in fading has AFF3CT's bit error rate", of: "16-QAM, Rayleigh", published: "6.21e-2", value: 6.21e-2, tolerance: 6.21e-3}
  - {<<: *ber, text: "At 8 dB, 64-QAM in fading has AFF3CT's bit error rate", of: "64-QAM, Rayleigh", published: "0.104", value: 0.104, tolerance: 0.0104}
