# @package _global_
defaults:
  - override /csit: gauss_markov

title: Ergodic sum rate of robust RSMA-OTFS as the CSIT ages
source: Xu et al., Fig. 4b
summary: >-
  RSMA is best under every reading. The published gains come out under the printed error model, if
  SDMA is designed on the estimate from matched beams. Against a robust SDMA they are smaller.
trials: 100
precoding: {subcarriers: null}
csit: {samples: 1000}
sweep:
  snr_db: 0..30/5
  rho: [0.85, 0.7]
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma}
  SDMA, non-robust: {access: sdma, optimizer.robust: false}
figure:
  metric: sum_rate
  panels: rho
  y_label: Ergodic sum rate (bit/s/Hz)
  labels: {"SDMA, non-robust": Non-robust SDMA}
quick: {trials: 20, sweep.snr_db: [10, 20, 30]}
readings:
  CSIT error:
    a correlation: {}
    as printed: {csit: path_gain}
  Baselines' design:
    robust: {}
    on the estimate:
      optimizer.robust: false
      for: [SDMA, NOMA]
  Baselines' start:
    searched: {}
    matched beams:
      optimizer.start: matched
      for: [SDMA, NOMA]
  Delays:
    short: {}
    up to a symbol: {channel: {direct_delay_symbols: 1, scattered_delay_symbols: 1}}
claims:
  - text: The rates of all schemes fall with rho
    expect: depends on the reading
    reason: >-
      As printed, the error is added to the estimate, so a lower rho also adds power.
    published: all decline
    kind: trend
    of: {metric: sum_rate}
    at: {series: [RSMA, SDMA, NOMA], snr_db: [10, 20, 30]}
    along: rho
    between: [0.85, 0.7]
    direction: falls
  - text: RSMA stays ahead of both baselines
    published: RSMA stays best
    kind: ordering
    of: [{series: RSMA}, {}]
    at: {series: [SDMA, NOMA], snr_db: [10, 20, 30]}
  - &gain
    text: At 20 dB and rho 0.85, RSMA gains 12.49% over SDMA
    expect: depends on the reading
    published: 12.49%
    kind: gain
    of: RSMA
    over: SDMA
    relative_to: of
    at: {snr_db: 20, rho: 0.85}
    value: 12.49
    published_draws: 100
  - <<: *gain
    text: At 20 dB and rho 0.7, RSMA gains 15.54% over SDMA
    published: 15.54%
    at: {snr_db: 20, rho: 0.7}
    value: 15.54
  - text: Designing SDMA for the errors raises its rate
    kind: ordering
    of: [SDMA, "SDMA, non-robust"]
    at: {snr_db: [20, 30]}
