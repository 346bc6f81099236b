# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: ntn
  - override /csit: delayed

title: Four dishes within 100 km, whose directions the satellite knows late
trials: 100
system: {array: [8, 8], users: 4}
channel:
  terminal: vsat
  time_s: -50
  satellite_gain_db: 12
  element_pattern: cosine
  footprint_km: 100
axes: {age_s: csit.age_s}
sweep: {power_dbw: 15, age_s: [0.01, 0.1, 0.3, 1, 3, 10]}
series:
  RSMA, predicted: {access: rsma, csit.predict: true}
  SDMA, predicted: {access: sdma, csit.predict: true}
  RSMA, stale: {access: rsma, csit.predict: false}
  SDMA, stale: {access: sdma, csit.predict: false}
figure: {x: age_s, x_scale: log, x_label: Age of the knowledge (s), metric: sum_rate_mbps}
quick: {trials: 8, sweep.age_s: [0.01, 10]}
claims:
  - text: Without prediction, the rate falls with the age
    kind: trend
    of: {}
    at: {series: ["RSMA, stale", "SDMA, stale"]}
    along: age_s
    direction: falls
  - text: A round trip of 10 ms costs less than 0.1%
    kind: gain
    of: SDMA, predicted
    over: SDMA, stale
    at: {age_s: 0.01}
    at_most: 0.1
  - text: After ten seconds, prediction gives SDMA more than rate splitting does
    kind: ordering
    of: ["SDMA, predicted", "RSMA, stale"]
    at: {age_s: 10}
