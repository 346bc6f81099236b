# @package _global_
defaults:
  - override /csit: path_gain
  - override /optimizer: wmmse

title: The paper's own pipeline, with and without its arrangement step
source: Xu et al., Fig. 4b as printed
trials: 80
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
  - &gain
    text: Gain of RSMA over SDMA at 20 dB, rho 0.85
    published: 12.49%
    kind: gain
    of: RSMA, arranged
    over: SDMA, arranged
    relative_to: of
    at: {rho: 0.85}
    value: 12.49
    tolerance: 2
    expect: not reproduced
    reason: The paper states no start and no threshold; these are matched beams and 1e-4 bit/s/Hz.
  - <<: *gain
    text: Gain of RSMA over SDMA at 20 dB, rho 0.7
    published: 15.54%
    at: {rho: 0.7}
    value: 15.54
  - text: SDMA falls with rho
    published: all decline
    kind: trend
    of: SDMA, arranged
    along: rho
    between: [0.85, 0.7]
    direction: falls
    expect: inconclusive
    reason: No fall is seen. The printed error is added to the estimate, so a lower rho adds power.
  - text: The arrangement step changes the rate by less than 1%
    place: control
    kind: gain
    of: RSMA, arranged
    over: RSMA, all bins
    value: 0
    tolerance: 1
