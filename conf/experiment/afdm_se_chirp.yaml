# @package _global_
defaults:
  - override /access: coexistence
  - override /channel: two_tap

title: Spectral efficiency for five chirp rates
source: Abela et al., Fig. 5c
summary: >-
  Embedded frames are above clean ones. A higher chirp rate helps if the pilot is counted from a
  private symbol, though not up to the published level.
trials: 128
waveform: {delay_bins: 256, doppler_bins: 1}
system: {antennas: 1, users: 1}
axes: {chirp_rate: waveform.chirp_rate}
sweep: {snr_db: [0, 5, 10, 15, 16, 20, 25], chirp_rate: [8, 16, 32, 64, 128]}
series:
  Clean: {}
  Embedded: {access.frame: embedded}
  Capacity: {study: capacity, access: sdma}
figure: {metric: spectral_efficiency, x: snr_db}
quick: {trials: 30, sweep.snr_db: 16}
readings:
  SNR:
    of the whole frame: {}
    of a private symbol: {access.snr_reference: private}
  Pilot's reference:
    the mean power: {}
    a private symbol: {access.pilot_reference: private}
claims:
  - text: An embedded frame carries more at chirp rate 128 than at 8
    expect: depends on the reading
    published: improves from 8 to 128
    kind: trend
    of: Embedded
    at: {snr_db: 16}
    along: chirp_rate
    between: [8, 128]
    direction: rises
  - text: At chirp rate 8 and 16 dB, the spectral efficiency is below 3 bit/s/Hz
    published: below 3
    kind: bound
    of: Embedded
    at: {snr_db: 16, chirp_rate: 8}
    at_most: 3
  - text: At chirp rate 128 and 16 dB, the spectral efficiency is nearly 8 bit/s/Hz
    expect: not reproduced
    reason: >-
      At this chirp rate the guards leave no room for a common stream. One stream at 16 dB carries
      at most 5.35 bit/s/Hz.
    published: nearly 8
    kind: value
    of: Embedded
    at: {snr_db: 16, chirp_rate: 128}
    value: 8
    tolerance: 0.8
  - text: From chirp rate 8 to 128, the spectral efficiency rises by 67%
    expect: inconclusive
    reason: >-
      With the pilot counted from a private symbol, the rise is close to the published one.
    published: 67%
    kind: gain
    of: {chirp_rate: 128}
    over: {chirp_rate: 8}
    at: {series: Embedded, snr_db: 16}
    value: 67
    tolerance: 6.7
  - text: Clean frames are below embedded ones
    published: lower
    kind: ordering
    of: [Embedded, Clean]
    at: {snr_db: 16, chirp_rate: [8, 16, 32]}
