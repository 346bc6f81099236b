# @package _global_
defaults:
  - override /channel: ntn_tdl
  # At equal power the error rate does not depend on the owner of a bin, so one user has them all.
  - override /study: ber
  - override /access: sdma
  - override /optimizer: none

title: OFDM with pilots, Moose's estimator and least squares
source: Liu et al., Figs. 5b and 6b
summary: >-
  OFDM with pilots and Moose's estimator detects poorly.
trials: 600
# As in the paper, OFDM has one prefix for the frame.
waveform: {delay_bins: 64, doppler_bins: 16, prefix: frame}
system: {antennas: 1, users: 1}
sweep: {snr_db: 0..30/5, profile: [B, D], cfo: [0, 0.25, 0.375, 0.5]}
series:
  OFDM: {waveform: ofdm, receiver: practical}
  OFDM at rest: {waveform: ofdm, receiver: practical, channel.speed_kmh: 0}
figure: {panels: profile}
quick: {trials: 150, sweep.snr_db: [10, 30]}
readings:
  Doppler:
    a common offset: {}
    a spread: {channel.doppler: spread}
claims:
  - text: Practical OFDM detects poorly, read as a BER above 0.01 even at 30 dB
    published: it can hardly detect
    kind: bound
    of: OFDM
    at: {snr_db: 30, cfo: [0.25, 0.375, 0.5]}
    at_least: 0.01
  - text: The offset is a cause, so each offset is worse than none
    published: due to the large offset
    kind: ordering
    of: [{}, {cfo: 0}]
    at: {series: OFDM, snr_db: 30, cfo: [0.25, 0.375, 0.5]}
  - text: At a common offset of 0.5, Moose's estimator fails
    kind: ordering
    of: [{cfo: 0.5}, {cfo: 0.25}]
    at: {series: OFDM, snr_db: 30}
  - text: At smaller offsets the error floor comes from the terminal's motion, and is far lower at rest
    kind: bound
    of: {series: OFDM at rest, divided_by: OFDM}
    at: {snr_db: 30, cfo: 0.25}
    at_most: 0.1
