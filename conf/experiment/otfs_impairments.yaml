# @package _global_
title: What fractional delay, Doppler and imperfect CSIT cost RSMA-OTFS
source: Xu et al., Fig. 3
summary: >-
  Ignoring fractional paths costs rate, and more so at a high SNR: 15% at 20 dB if delays reach a
  symbol. OTFS is well above OFDM with one tap.
trials: 100
precoding: {subcarriers: null}
# The paper names no prefix, and no removal of the Doppler.
waveform: {prefix: none}
receiver: {remove_doppler: false}
sweep: {snr_db: 0..30/5, rho: 0.7}
series:
  OTFS, ideal channel: {channel.ideal: true}
  OTFS, ideal design: {csit.assume_ideal: true}
  OTFS, perfect CSIT: {}
  OTFS, imperfect CSIT: {csit: gauss_markov}
  OFDM, one tap: {waveform: ofdm, receiver: one_tap}
  # Controls: the gap to OFDM is the receiver's.
  OFDM, one tap, derotated: {waveform: ofdm, receiver: one_tap, receiver.remove_doppler: true}
  OFDM, whole frame: {waveform: ofdm}
figure:
  labels: {"OTFS, ideal channel": Ideal channel, "OTFS, ideal design": Designed as if ideal}
quick: {trials: 20, sweep.snr_db: [10, 20, 30]}
readings:
  CSIT error:
    a correlation: {}
    as printed: {csit: path_gain, for: ["OTFS, imperfect CSIT"]}
  Delays:
    short: {}
    # A prefix takes only delays below a whole symbol.
    up to a symbol: {channel: {direct_delay_symbols: 0.9999, scattered_delay_symbols: 0.9999}}
  OFDM's prefix:
    none: {}
    cyclic: {waveform.prefix: symbol, for: ["OFDM, one tap"]}
claims:
  - text: At 20 dB, a design for the ideal channel falls short of the ideal curve
    published: a substantial loss
    kind: gain
    of: OTFS, ideal channel
    over: OTFS, ideal design
    relative_to: of
    at: {snr_db: 20}
    at_least: 0
  - text: The loss of a design for the ideal channel grows with the SNR
    published: more at high SNR
    kind: trend
    of: {series: "OTFS, ideal channel", minus: "OTFS, ideal design"}
    along: snr_db
    between: [10, 30]
    direction: rises
  - text: The ideal design costs more than imperfect CSIT
    expect: inconclusive
    reason: >-
      With short delays imperfect CSIT costs more. With long delays and the printed error the two
      are about level.
    published: mismatch is worse
    kind: ordering
    of: ["OTFS, imperfect CSIT", "OTFS, ideal design"]
    at: {snr_db: 20}
  - text: OTFS is above OFDM with one tap, with perfect and with imperfect CSIT
    published: substantial gains
    kind: ordering
    of: [{}, {series: "OFDM, one tap"}]
    at: {series: ["OTFS, perfect CSIT", "OTFS, imperfect CSIT"], snr_db: [20, 30]}
  - text: With whole-frame detection OFDM has the rate of OTFS
    kind: value
    of: {series: "OTFS, perfect CSIT", minus: "OFDM, whole frame"}
    value: 0
    tolerance: 1e-6
  - text: Designing for the true delays and Dopplers wins back less than a tenth of the rate
    kind: gain
    of: OTFS, perfect CSIT
    over: OTFS, ideal design
    relative_to: of
    at: {snr_db: 20}
    at_most: 10
