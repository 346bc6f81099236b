# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: ntn
  - override /objective: max_min

title: A pass that peaks at 70 degrees, over four suburban users within 100 km
trials: 60
system: {array: [8, 8], users: 4}
channel:
  peak_elevation_deg: 70
  environment: suburban
  satellite_gain_db: 12
  element_pattern: cosine
  footprint_km: 100
  margin_db: 2.3
sweep: {power_dbw: 18.8, time_s: -270..270/30}
access: {slots: optimal}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  TDMA: {access: tdma}
figure: {x: time_s, metric: min_rate_mbps}
quick: {trials: 8, sweep.time_s: [-270, -120, 0]}
claims:
  - text: The rate rises until the closest approach
    kind: ordering
    of: [{time_s: 0}, {time_s: -120}, {time_s: -270}]
    at: {series: [RSMA, SDMA, TDMA]}
  - text: RSMA is ahead of both others while the satellite is up
    kind: ordering
    of: [{series: RSMA}, {}]
    at: {series: [SDMA, TDMA], time_s: [-120, 0, 120]}
