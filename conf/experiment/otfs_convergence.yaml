# @package _global_
defaults:
  - override /study: convergence
  - override /csit: gauss_markov

title: The two optimisers from the same matched start
source: Xu et al., Algorithm 1
summary: >-
  The alternating optimisation converges.
trials: 20
precoding: {subcarriers: null}
study: {iterations: 100}
csit: {samples: 1000}
optimizer: {start: matched}
sweep: {snr_db: 20, rho: 0.7}
series:
  RSMA, wmmse: {access: rsma, optimizer: wmmse}
  SDMA, wmmse: {access: sdma, optimizer: wmmse}
  RSMA, sqp: {access: rsma, optimizer: sqp}
  SDMA, sqp: {access: sdma, optimizer: sqp}
figure: {metric: sum_rate}
quick: {trials: 3}
claims:
  - text: The alternating optimisation settles, read as moving under 0.05 bit/s/Hz after step 80
    published: converges
    place: Section IV-D
    kind: trend
    of: RSMA, wmmse
    along: iteration
    between: [80, 100]
    direction: flat
    tolerance: 0.05
  - text: From one start, both optimisers end within 0.05 bit/s/Hz for RSMA
    kind: value
    of: {series: "RSMA, sqp", minus: "RSMA, wmmse"}
    at: {iteration: 100}
    value: 0
    tolerance: 0.05
