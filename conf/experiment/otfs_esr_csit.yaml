# @package _global_
title: RSMA, SDMA and NOMA on OTFS with perfect and imperfect CSIT
source: Xu et al., Fig. 4a
trials: 100
csit: {samples: 1000}
sweep: {snr_db: 0..30/5, rho: 0.7}
series:
  RSMA, perfect CSIT: {access: rsma}
  SDMA, perfect CSIT: {access: sdma}
  NOMA, perfect CSIT: {access: noma}
  RSMA, imperfect CSIT: {access: rsma, csit: gauss_markov}
  SDMA, imperfect CSIT: {access: sdma, csit: gauss_markov}
  NOMA, imperfect CSIT: {access: noma, csit: gauss_markov}
quick: {trials: 20, sweep.snr_db: [10, 20, 30]}
claims:
  - text: RSMA leads with perfect CSIT
    published: RSMA is best
    kind: ordering
    of: ["RSMA, perfect CSIT", "SDMA, perfect CSIT", "NOMA, perfect CSIT"]
    at: {snr_db: [10, 20]}
  - text: RSMA leads with imperfect CSIT
    published: RSMA is best
    kind: ordering
    of: ["RSMA, imperfect CSIT", "SDMA, imperfect CSIT", "NOMA, imperfect CSIT"]
    at: {snr_db: [10, 20]}
  - text: All lose with imperfect CSIT, and NOMA least
    published: NOMA's gap is smaller
    kind: ordering
    of:
      - {series: "SDMA, perfect CSIT", minus: "SDMA, imperfect CSIT"}
      - {series: "NOMA, perfect CSIT", minus: "NOMA, imperfect CSIT"}
      - {series: "NOMA, perfect CSIT", minus: "NOMA, perfect CSIT"}
    at: {snr_db: 20}
  - text: SDMA loses more than RSMA
    published: RSMA is more resilient
    kind: ordering
    of:
      - {series: "SDMA, perfect CSIT", minus: "SDMA, imperfect CSIT"}
      - {series: "RSMA, perfect CSIT", minus: "RSMA, imperfect CSIT"}
    at: {snr_db: 20}
    expect: inconclusive
    reason: If anything RSMA loses more. SDMA can fall back on one user, which needs little CSIT.
