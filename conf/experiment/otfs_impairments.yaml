# @package _global_
title: What fractional delay, Doppler and imperfect CSIT cost RSMA-OTFS
source: Xu et al., Fig. 3
trials: 100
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
quick: {trials: 20, sweep.snr_db: [10, 20, 30]}
claims:
  - text: Designing for the ideal channel costs much of the rate
    published: a large loss
    kind: gain
    of: OTFS, perfect CSIT
    over: OTFS, ideal design
    relative_to: of
    at: {snr_db: 20}
    at_least: 10
    expect: not reproduced
    reason: Rounding delay and Doppler leaves the angles and gains, which decide the beams, as they are.
  - text: That loss grows with the SNR
    published: more at high SNR
    kind: trend
    of: {series: "OTFS, perfect CSIT", minus: "OTFS, ideal design"}
    along: snr_db
    between: [10, 30]
    direction: rises
  - text: The ideal design costs more than imperfect CSIT
    published: mismatch is worse
    kind: ordering
    of: ["OTFS, imperfect CSIT", "OTFS, ideal design"]
    at: {snr_db: 20}
    expect: not reproduced
    reason: At rho 0.7 half of each path's power is unknown, which matters more than its exact place.
  - text: OTFS is far above OFDM with one tap
    published: far above
    kind: gain
    of: OTFS, perfect CSIT
    over: OFDM, one tap
    at: {snr_db: 20}
    at_least: 50
  - text: With whole-frame detection OFDM has the rate of OTFS
    place: control
    kind: value
    of: {series: "OTFS, perfect CSIT", minus: "OFDM, whole frame"}
    value: 0
    tolerance: 1e-6
