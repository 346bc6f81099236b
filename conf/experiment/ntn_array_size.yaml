# @package _global_
defaults:
  - override /channel: ntn
  - override /objective: max_min

title: Square arrays of 4 to 1024 elements over four users within 100 km
trials: 200
system: {array: square, users: 4}
channel:
  elevation_deg: 60
  satellite_gain_db: 6
  footprint_km: 100
  margin_db: 2.3
  element_pattern: cosine
axes: {elements: system.antennas}
sweep: {power_dbm: 57, elements: [4, 9, 16, 36, 64, 144, 256, 576, 1024]}
access: {slots: optimal}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  TDMA: {access: tdma}
figure: {x: elements, x_scale: log, metric: min_rate_mbps}
quick: {trials: 12, sweep.elements: [4, 256]}
claims:
  - text: The rate rises with the array
    kind: trend
    of: {}
    at: {series: [RSMA, SDMA, TDMA]}
    along: elements
    direction: rises
  - text: Four elements cannot tell the users apart, so SDMA is behind both others
    kind: ordering
    of: [{}, {series: SDMA}]
    at: {elements: 4, series: [RSMA, TDMA]}
  - text: With 256 elements SDMA is ahead of TDMA
    kind: ordering
    of: [RSMA, SDMA, TDMA]
    at: {elements: 256}
  - text: With 4 elements RSMA and TDMA are within 1% of each other
    kind: gain
    of: RSMA
    over: TDMA
    at: {elements: 4}
    at_least: -1
    at_most: 1
  - text: With 1024 elements RSMA leads SDMA by less than 1%
    kind: gain
    of: RSMA
    over: SDMA
    at: {elements: 1024}
    at_most: 1
