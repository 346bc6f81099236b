# @package _global_
title: RSMA, SDMA and NOMA on OTFS with perfect and imperfect CSIT
source: Xu et al., Fig. 4a
summary: >-
  RSMA leads with perfect and with imperfect CSIT, and NOMA has the lower slope. Which scheme loses
  most depends on the error model and on how SDMA is designed.
trials: 100
precoding: {subcarriers: null}
csit: {samples: 1000}
sweep: {snr_db: 0..30/5, rho: 0.7}
series:
  RSMA, perfect CSIT: {access: rsma}
  SDMA, perfect CSIT: {access: sdma}
  NOMA, perfect CSIT: {access: noma}
  RSMA, imperfect CSIT: {access: rsma, csit: gauss_markov}
  SDMA, imperfect CSIT: {access: sdma, csit: gauss_markov}
  NOMA, imperfect CSIT: {access: noma, csit: gauss_markov}
  SDMA, non-robust: {access: sdma, csit: gauss_markov, optimizer.robust: false}
figure:
  labels: {"SDMA, non-robust": "Non-robust SDMA, imperfect CSIT"}
quick: {trials: 20, sweep.snr_db: [10, 20, 30]}
readings:
  CSIT error:
    a correlation: {}
    as printed: {csit: path_gain, for: ["RSMA, imperfect CSIT", "SDMA, imperfect CSIT", "NOMA, imperfect CSIT"]}
  Baselines' design:
    robust: {}
    on the estimate:
      optimizer.robust: false
      for: ["SDMA, imperfect CSIT", "NOMA, imperfect CSIT"]
  Baselines' start:
    searched: {}
    matched beams:
      optimizer.start: matched
      for: ["SDMA, perfect CSIT", "NOMA, perfect CSIT", "SDMA, imperfect CSIT", "NOMA, imperfect CSIT"]
  Delays:
    short: {}
    up to a symbol: {channel: {direct_delay_symbols: 1, scattered_delay_symbols: 1}}
claims:
  - &leads
    text: RSMA leads with perfect CSIT
    published: RSMA is best
    kind: ordering
    of: [{series: "RSMA, perfect CSIT"}, {}]
    at: {series: ["SDMA, perfect CSIT", "NOMA, perfect CSIT"], snr_db: [10, 20]}
  - <<: *leads
    text: RSMA leads with imperfect CSIT
    of: [{series: "RSMA, imperfect CSIT"}, {}]
    at: {series: ["SDMA, imperfect CSIT", "NOMA, imperfect CSIT"], snr_db: [10, 20]}
  - text: All lose with imperfect CSIT, and NOMA less than SDMA
    expect: depends on the reading
    published: NOMA's gap is smaller
    kind: ordering
    of:
      - {series: "SDMA, perfect CSIT", minus: "SDMA, imperfect CSIT"}
      - {series: "NOMA, perfect CSIT", minus: "NOMA, imperfect CSIT"}
      - {series: "NOMA, perfect CSIT", minus: "NOMA, perfect CSIT"}
    at: {snr_db: 20}
  - text: SDMA loses more than RSMA
    expect: depends on the reading
    published: RSMA is more resilient
    kind: ordering
    of:
      - {series: "SDMA, perfect CSIT", minus: "SDMA, imperfect CSIT"}
      - {series: "RSMA, perfect CSIT", minus: "RSMA, imperfect CSIT"}
    at: {snr_db: 20}
  - text: NOMA loses degrees of freedom, so its slope is below RSMA's
    published: a loss of DoF
    kind: slope
    of: {series: "RSMA, perfect CSIT", minus: "NOMA, perfect CSIT"}
    along: snr_db
    between: [20, 30]
    at_least: 0
