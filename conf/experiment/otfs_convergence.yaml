# @package _global_
defaults:
  - override /study: convergence
  - override /csit: gauss_markov

title: The two optimisers from the same matched start
source: Xu et al., Algorithm 1
trials: 20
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
  - text: The alternating optimisation rises, and has settled by step 80
    published: converges
    kind: trend
    of: RSMA, wmmse
    along: iteration
    between: [80, 100]
    direction: flat
    tolerance: 0.05
  - text: From one start, both optimisers end within 0.05 bit/s/Hz for RSMA
    place: control
    kind: value
    of: {series: "RSMA, sqp", minus: "RSMA, wmmse"}
    at: {iteration: 100}
    value: 0
    tolerance: 0.05
