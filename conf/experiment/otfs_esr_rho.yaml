# @package _global_
defaults:
  - override /csit: gauss_markov

title: Ergodic sum rate of robust RSMA-OTFS as the CSIT ages
source: Xu et al., Fig. 4b
trials: 100
csit: {samples: 1000}
sweep:
  snr_db: 0..30/5
  rho: [0.85, 0.7]
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma}
figure: {metric: sum_rate, y_label: Ergodic sum rate (bit/s/Hz)}
quick: {trials: 20, sweep.snr_db: [10, 20, 30]}
claims:
  - text: All schemes fall with rho
    published: all decline
    kind: trend
    of: {metric: sum_rate}
    at: {series: [RSMA, SDMA, NOMA], snr_db: [10, 20, 30]}
    along: rho
    between: [0.85, 0.7]
    direction: falls
  - text: RSMA stays ahead of SDMA
    published: RSMA is best
    kind: ordering
    of: [RSMA, SDMA]
    at: {snr_db: [10, 20, 30]}
  - &gain
    text: Gain of RSMA over SDMA at 20 dB, rho 0.85
    published: 12.49%
    kind: gain
    of: RSMA
    over: SDMA
    relative_to: of
    at: {snr_db: 20, rho: 0.85}
    value: 12.49
    tolerance: 2
    expect: not reproduced
    reason: >-
      SDMA is searched from many starts here, each user alone among them. Stopped early from one
      start it is lower, and the gain larger.
  - <<: *gain
    text: Gain of RSMA over SDMA at 20 dB, rho 0.7
    published: 15.54%
    at: {snr_db: 20, rho: 0.7}
    value: 15.54
    reason: The published gain would need an SDMA rate below that of serving one user alone.
