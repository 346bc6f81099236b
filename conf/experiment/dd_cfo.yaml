# @package _global_
defaults:
  - override /channel: ntn_tdl
  - override /access: ddma

title: OTFS and OFDM under a carrier offset
source: Liu et al., Fig. 4
summary: >-
  OTFS is robust to the offset, and OFDM is not. OFDM is ahead on B at every offset if the Doppler
  is a spread.
trials: 400
# As in the paper, OFDM has one prefix for the frame and leaves the offset in.
waveform: {delay_bins: 64, doppler_bins: 16, prefix: frame}
receiver: {remove_doppler: false}
system: {antennas: 1, users: 4}
sweep: {snr_db: -10..40/5, profile: [B, D], cfo: [0, 0.25, 0.375, 0.5]}
series:
  OTFS: {}
  OFDM: {waveform: ofdm, receiver: one_tap}
  Ideal channel, OTFS: {channel: awgn}
  Ideal channel, OFDM: {channel: awgn, waveform: ofdm, receiver: one_tap}
figure:
  panels: profile
  y_limits: [0, 3.5]
  series: [OTFS, OFDM, "Ideal channel, OTFS"]
  labels: {"Ideal channel, OTFS": Ideal channel}
quick: {trials: 60, sweep.snr_db: [0, 20]}
readings:
  Doppler:
    a common offset: {}
    a spread: {channel.doppler: spread}
claims:
  - text: Both waveforms agree on an ideal channel
    published: identical
    kind: value
    of: {series: "Ideal channel, OTFS", minus: "Ideal channel, OFDM"}
    value: 0
    tolerance: 1e-9
  - text: The rate of OFDM falls with the offset
    published: falls
    kind: trend
    of: OFDM
    at: {snr_db: 20}
    along: cfo
    between: [0.25, 0.375, 0.5]
    direction: falls
  - text: OTFS is robust to the offset, read as moving by under 0.05 bit/s/Hz
    published: robust
    kind: trend
    of: OTFS
    at: {snr_db: 20}
    along: cfo
    between: [0.25, 0.375, 0.5]
    direction: flat
    tolerance: 0.05
  - text: On B, OFDM has the higher rate
    expect: depends on the reading
    reason: >-
      A common offset of half a subcarrier leaves only 41% of a symbol's power in its bin.
    published: OFDM is above on B
    place: Section V-D, on Fig. 4a
    kind: ordering
    of: [OFDM, OTFS]
    at: {profile: B, snr_db: 20, cfo: [0.25, 0.375, 0.5]}
  - text: On D, OTFS has the higher rate
    published: OTFS is superior, with B as the exception
    place: Abstract and Section V-D, on Fig. 4b
    kind: ordering
    of: [OTFS, OFDM]
    at: {profile: D, snr_db: 20, cfo: [0.25, 0.375, 0.5]}
