# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: ntn
  - override /objective: max_min

title: Four dishes near London at 20 GHz, in the weather that is exceeded for a share of the year
trials: 60
system: {array: [8, 8], users: 4}
channel:
  terminal: vsat
  elevation_deg: 40
  weather: itu
  site: [51.5, -0.14]
  satellite_gain_db: 12
  element_pattern: cosine
  footprint_km: 100
axes: {percent: channel.exceeded_percent}
sweep: {power_dbw: 15, percent: [0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 50]}
access: {slots: optimal}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  TDMA: {access: tdma}
figure: {x: percent, x_scale: log, x_label: Share of the year with worse weather (%), metric: min_rate_mbps}
quick: {trials: 6, sweep.percent: [0.01, 50]}
claims:
  - text: The rarer the weather, the lower the rate
    kind: trend
    of: {}
    at: {series: [RSMA, SDMA, TDMA]}
    along: percent
    direction: rises
  - text: RSMA is ahead of both others in any weather
    kind: ordering
    of: [{series: RSMA}, {}]
    at: {series: [SDMA, TDMA]}
