# @package _global_
defaults:
  - override /channel: ntn
  - override /objective: max_min

title: The distribution of a suburban user's rate under a satellite
trials: 500
precoding: {subcarriers: null}
system: {array: [8, 8], users: 4}
channel:
  element_pattern: cosine
  delay_spread_ns: table
  environment: suburban
  elevation_deg: 60
  satellite_gain_db: 12
  footprint_km: 100
  margin_db: 2.3
study: {outage_rate: 0.25}
sweep: {power_dbm: 48.8}
access: {slots: optimal}
series:
  RSMA, max-min: {access: rsma}
  SDMA, max-min: {access: sdma}
  RSMA, sum rate: {access: rsma, objective: sum_rate}
  TDMA: {access: tdma}
figure: {kind: cdf, metric: rate_user_mbps}
quick: {trials: 40}
claims:
  - text: A design for the sum rate leaves more users below 0.25 bit/s/Hz than a fair one
    kind: ordering
    of: ["RSMA, sum rate", "RSMA, max-min"]
    at: {metric: outage}
  - text: In a fair design RSMA gives the weakest user more than SDMA and TDMA do
    kind: ordering
    of: [{series: "RSMA, max-min"}, {}]
    at: {metric: min_rate, series: ["SDMA, max-min", TDMA]}
