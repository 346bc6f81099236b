# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /csit: codebook

title: Four users feed their channels back with a few bits each
trials: 300
system: {users: 4, antennas: 4}
axes: {bits: csit.bits}
sweep: {snr_db: [20, 35], bits: [2, 4, 8, 12, 16, 24, 32]}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  # SDMA's own engineer would fall back on one user, which the robust design above does too.
  TDMA: {access: tdma, access.slots: optimal}
  SDMA, feedback taken as exact: {access: sdma, optimizer.robust: false}
  RSMA, perfect CSIT: {access: rsma, csit: perfect}
figure: {x: bits, panels: snr_db, x_label: Feedback bits a user}
quick: {trials: 30, sweep.snr_db: 35, sweep.bits: [4, 16]}
claims:
  - text: The rate rises with the feedback
    kind: trend
    of: {}
    at: {series: [RSMA, SDMA, "SDMA, feedback taken as exact"]}
    along: bits
    direction: rises
  - text: No feedback reaches perfect CSIT
    kind: ordering
    of: ["RSMA, perfect CSIT", RSMA]
  - text: At 35 dB with 8 to 16 bits, RSMA, robust SDMA and naive SDMA rank in that order
    kind: ordering
    of: [RSMA, SDMA, "SDMA, feedback taken as exact"]
    at: {snr_db: 35, bits: [8, 12, 16]}
