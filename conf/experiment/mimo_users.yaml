# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh

title: Three users with two antennas each, served by six
trials: 100
system: {antennas: 6, users: 3, user_antennas: 2}
sweep: {snr_db: [0, 5, 10, 15, 20, 25, 30]}
series:
  Dirty-paper coding: {study: capacity}
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  Block diagonalisation: {access: sdma, optimizer: bd}
  SDMA, one layer a user: {access: sdma, access.layers: 1}
quick: {trials: 8, sweep.snr_db: [10, 30]}
claims:
  - text: The capacity, RSMA, SDMA and block diagonalisation rank in that order
    kind: ordering
    of: [Dirty-paper coding, RSMA, SDMA, Block diagonalisation]
    margin: -1e-3
  - text: From 10 dB on, a second layer for each user pays
    kind: ordering
    of: [SDMA, "SDMA, one layer a user"]
    at: {snr_db: [10, 30]}
