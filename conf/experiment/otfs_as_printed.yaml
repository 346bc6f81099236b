# @package _global_
defaults:
  - override /csit: path_gain
  - override /optimizer: wmmse

title: The paper's own pipeline, with and without its arrangement step
source: Xu et al., Fig. 4b as printed
trials: 40
precoding: {subcarriers: null}
csit: {samples: 1000}
optimizer: {start: matched}
sweep: {snr_db: 20, rho: [0.85, 0.7]}
series:
  RSMA, arranged: {access: rsma, optimizer.arrange: true}
  SDMA, arranged: {access: sdma, optimizer.arrange: true}
  RSMA, all bins: {access: rsma, optimizer.arrange: false}
  SDMA, all bins: {access: sdma, optimizer.arrange: false}
figure: {x: rho}
quick: {trials: 4, sweep.rho: 0.7}
claims:
  - text: With Algorithm 1 for both schemes, and both robust, RSMA gains less than 8% over SDMA
    kind: gain
    of: RSMA, arranged
    over: SDMA, arranged
    relative_to: of
    at_least: 0
    at_most: 8
  - text: The arrangement step changes the rate by less than 1%
    kind: gain
    of: RSMA, arranged
    over: RSMA, all bins
    value: 0
    tolerance: 1
