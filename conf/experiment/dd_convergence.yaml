# @package _global_
defaults:
  - override /channel: ntn_tdl
  - override /study: convergence
  - override /access: scheduled

title: Steps of the penalty CCP and of water-filling
source: Liu et al., Fig. 8
summary: >-
  The CCP converges. Our draws do not show on which profile it does so sooner.
trials: 4
waveform: {delay_bins: 64, doppler_bins: 16}
study: {iterations: 30}
system: {antennas: 1, users: 4}
sweep: {snr_db: 20, profile: [B, D], cfo: 0.25}
series:
  CCP: {optimizer: ccp, optimizer.iterations: 30}
  Fixed: {access.mode: fixed}
  Free: {access.mode: free}
  # Run to its end, which takes too long at full size. This grid has the same taps.
  CCP, 16 x 4:
    trials: 40
    optimizer: {name: ccp, iterations: 500}
    waveform: {delay_bins: 16, doppler_bins: 4}
    channel: {delay_spread_ns: 4000, speed_kmh: 2000}
figure:
  panels: profile
  metric: sum_rate
  series: [CCP, Fixed, Free]
  labels: [The paper's CCP, Water-filling on DDMA, Water-filling and scheduling]
quick: {trials: 1, sweep.profile: D, "series.CCP, 16 x 4.trials": 2}
readings:
  Doppler:
    a common offset: {}
    a spread: {channel.doppler: spread}
claims:
  - text: The CCP ends of itself, well before a limit of 500 steps
    published: converges in finitely many steps
    kind: bound
    of: {series: "CCP, 16 x 4", metric: iterations}
    at_most: 250
  - text: The CCP takes fewer steps on profile D than on B
    expect: inconclusive
    reason: >-
      The number of steps varies more between draws than between the profiles.
    published: fewer iterations on D
    kind: ordering
    of: [{profile: B}, {profile: D}]
    at: {series: "CCP, 16 x 4", metric: iterations}
  - text: At full size, water-filling on the same map is ahead of the CCP after 30 steps
    kind: ordering
    of: [Fixed, CCP]
    at: {iteration: 30}
