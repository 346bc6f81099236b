# @package _global_
defaults:
  - override /channel: ntn
  - override /objective: max_min

title: Four handheld users within 100 km, against the satellite's elevation
trials: 100
precoding: {subcarriers: null}
# 34 dBW/MHz over 30 MHz, as in TR 38.821, from 64 elements of 12 dBi. Each takes
# 1.12 by 1.12 wavelengths.
system: {array: [8, 8], users: 4}
channel:
  satellite_gain_db: 12
  footprint_km: 100
  margin_db: 2.3
  element_pattern: cosine
  delay_spread_ns: table
axes: {elevation_deg: channel.elevation_deg}
sweep: {power_dbm: 48.8, elevation_deg: 10..90/10}
series:
  RSMA, free space: {access: rsma}
  SDMA, free space: {access: sdma}
  RSMA, urban: {access: rsma, channel.environment: urban}
  SDMA, urban: {access: sdma, channel.environment: urban}
  TDMA, free space: {access: tdma, access.slots: optimal}
  TDMA, urban: {access: tdma, access.slots: optimal, channel.environment: urban}
figure: {x: elevation_deg, metric: min_rate_mbps}
quick: {trials: 12, sweep.elevation_deg: [20, 90]}
claims:
  - text: In free space the rate rises with the elevation
    kind: trend
    of: RSMA, free space
    along: elevation_deg
    direction: rises
  - text: RSMA is ahead of SDMA at every elevation
    kind: ordering
    of: ["RSMA, free space", "SDMA, free space"]
  - text: Up to 30 degrees, blocked users cost a fair design in a city most of its rate
    kind: bound
    of: {series: "RSMA, urban", divided_by: "RSMA, free space"}
    at: {elevation_deg: [10, 20, 30]}
    at_most: 0.5
  - text: From 60 degrees on, RSMA's lead over SDMA in free space is below 7%
    kind: gain
    of: RSMA, free space
    over: SDMA, free space
    at: {elevation_deg: [60, 70, 80, 90]}
    at_most: 7
  - text: At 10 degrees, where the beams cannot part the users, RSMA is within 3% of TDMA
    kind: gain
    of: RSMA, free space
    over: TDMA, free space
    at: {elevation_deg: 10}
    at_least: -3
    at_most: 3
