# @package _global_
defaults:
  - override /channel: ntn
  - override /objective: max_min

title: One payload at altitudes from 300 to 1500 km, over four users within 100 km
trials: 200
system: {array: [8, 8], users: 4}
channel:
  elevation_deg: 60
  satellite_gain_db: 12
  footprint_km: 100
  margin_db: 2.3
  element_pattern: cosine
axes: {altitude_km: channel.altitude_km}
sweep: {power_dbm: 48.8, altitude_km: [300, 450, 600, 900, 1200, 1500]}
access: {slots: optimal}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  TDMA: {access: tdma}
figure: {x: altitude_km, metric: min_rate_mbps}
quick: {trials: 12, sweep.altitude_km: [300, 1200]}
claims:
  - text: The rate falls with the altitude
    kind: trend
    of: {}
    at: {series: [RSMA, SDMA, TDMA]}
    along: altitude_km
    direction: falls
  - text: RSMA is ahead of SDMA and TDMA
    kind: ordering
    of: [{series: RSMA}, {}]
    at: {series: [SDMA, TDMA]}
  - text: At 300 km RSMA leads SDMA by less than 1%
    kind: gain
    of: RSMA
    over: SDMA
    at: {altitude_km: 300}
    at_most: 1
