# @package _global_
defaults:
  - override /objective: max_min
  - override /csit: gauss_markov

title: Max-min multicast on OTFS, two groups of two users on two antennas
trials: 100
precoding: {subcarriers: null}
system: {antennas: 2, users: 4, groups: [2, 2]}
sweep: {snr_db: 0..30/5, rho: 0.85}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma, access.order: best}
quick: {trials: 12, sweep.snr_db: [10, 30]}
claims:
  - text: RSMA leads, and SDMA is last
    kind: ordering
    of: [RSMA, NOMA, SDMA]
    at: {snr_db: [10, 20, 30]}
  - text: SDMA saturates
    kind: slope
    of: SDMA
    along: snr_db
    between: [25, 30]
    at_most: 0.1
