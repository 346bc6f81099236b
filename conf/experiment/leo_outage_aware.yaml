# @package _global_
defaults:
  - override /study: throughput
  - override /csit: gauss_markov

title: Precoders and rates chosen for the block error target, on a LEO channel
trials: 100
precoding: {subcarriers: null}
study: {adaptation: backoff}
sweep: {snr_db: 0..30/10, rho: 0.7}
series:
  RSMA, chosen for outage: {access: rsma, study.adaptation: outage}
  SDMA, chosen for outage: {access: sdma, study.adaptation: outage}
  RSMA, fixed back-off: {access: rsma}
  SDMA, fixed back-off: {access: sdma}
figure: {metric: throughput}
quick: {trials: 12, sweep.snr_db: 30, study.tuning_draws: 12}
claims:
  - text: Choosing for outage gives RSMA at least 10% more throughput at 20 and 30 dB
    kind: gain
    of: RSMA, chosen for outage
    over: RSMA, fixed back-off
    at: {snr_db: [20, 30]}
    at_least: 10
  - text: Chosen for outage, RSMA does not fall behind SDMA by more than 0.3 bit/s/Hz
    kind: ordering
    of: ["RSMA, chosen for outage", "SDMA, chosen for outage"]
    margin: -0.3
  - text: Each user's block error rate is not above the target by more than 0.04
    kind: bound
    of: {}
    at:
      series: ["RSMA, chosen for outage", "SDMA, chosen for outage"]
      metric: [bler_user_0, bler_user_1]
    at_most: 0.14
