# @package _global_
defaults:
  - override /channel: ntn_tdl
  - override /study: convergence
  - override /access: scheduled

title: Steps of the penalty CCP and of water-filling
source: Liu et al., Fig. 8
trials: 8
waveform: {delay_bins: 64, doppler_bins: 16}
study: {iterations: 30}
system: {antennas: 1, users: 4}
sweep: {snr_db: 20, profile: [B, D], cfo: 0.25}
series:
  CCP: {optimizer: ccp, optimizer.iterations: 30}
  Fixed: {access.mode: fixed}
  Free: {access.mode: free}
figure: {panels: profile, metric: sum_rate}
quick: {trials: 1, sweep.profile: D}
claims:
  - &settles
    text: On D the CCP has settled by step 25
    published: converges
    kind: trend
    of: CCP
    at: {profile: D}
    along: iteration
    between: [25, 30]
    direction: flat
    tolerance: 0.02
    expect: inconclusive
    reason: On some draws it is still rising at step 30, where water-filling has long ended.
  - {<<: *settles, text: On B it has too, at: {profile: B}}
  - text: It is faster on D, with more of its final rate after 5 steps
    published: faster on D
    kind: ordering
    of:
      - {profile: D, iteration: 5, divided_by: {iteration: 30}}
      - {profile: B, iteration: 5, divided_by: {iteration: 30}}
    at: {series: CCP}
