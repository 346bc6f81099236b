# @package _global_
defaults:
  - override /channel: ntn_tdl
  - override /access: ddma

title: OTFS and OFDM under a carrier offset
source: Liu et al., Fig. 4
trials: 400
waveform: {delay_bins: 64, doppler_bins: 16}
system: {antennas: 1, users: 4}
sweep: {snr_db: -10..40/5, profile: [B, D], cfo: [0, 0.25, 0.375, 0.5]}
series:
  OTFS: {}
  OFDM: {waveform: ofdm, receiver: one_tap}
  Ideal channel, OTFS: {channel: awgn}
  Ideal channel, OFDM: {channel: awgn, waveform: ofdm, receiver: one_tap}
figure: {panels: profile}
quick: {trials: 60, sweep.snr_db: [0, 20]}
claims:
  - text: Both waveforms agree on an ideal channel
    published: equal
    kind: value
    of: {series: "Ideal channel, OTFS", minus: "Ideal channel, OFDM"}
    value: 0
    tolerance: 1e-9
  - text: OTFS ignores the offset, which lies on its grid
    published: unaffected
    kind: trend
    of: OTFS
    at: {snr_db: 20}
    along: cfo
    direction: flat
    tolerance: 1e-9
  - text: OFDM falls with the offset
    published: falls
    kind: trend
    of: OFDM
    at: {snr_db: 20}
    along: cfo
    direction: falls
  - text: On B, OFDM has the higher rate at offsets of 0.25 and 0.375
    published: OFDM is above on B
    kind: ordering
    of: [OFDM, OTFS]
    at: {profile: B, snr_db: 20, cfo: [0.25, 0.375]}
  - text: It has at 0.5 too
    published: OFDM is above on B
    kind: ordering
    of: [OFDM, OTFS]
    at: {profile: B, snr_db: 20, cfo: 0.5}
    expect: not reproduced
    reason: Half a subcarrier of common offset leaves only 41% of a symbol's power in its bin.
  - text: On D, OTFS has the higher rate
    published: OTFS is above on D
    kind: ordering
    of: [OTFS, OFDM]
    at: {profile: D, snr_db: 20, cfo: [0.25, 0.375, 0.5]}
