# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: ntn
  - override /objective: max_min
  - override /constraint: interference

title: An 8 x 8 array serves three users, and spares two terminals of another system
trials: 60
system: {array: [8, 8], users: 3, protected_users: 2}
channel:
  elevation_deg: 60
  satellite_gain_db: 12
  footprint_km: 100
  element_pattern: cosine
axes: {limit_db: constraint.limit_db}
sweep: {power_dbm: 55, limit_db: [-20, -10, 0, 10, 20]}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  TDMA: {access: tdma, access.slots: optimal}
  SDMA, zero-forcing at less power: {access: sdma, optimizer: rzf}
figure: {x: limit_db, x_label: Limit on the interference over the noise (dB)}
quick: {trials: 6, sweep.limit_db: [-10, 10]}
claims:
  - text: The rate rises as the limit is eased
    kind: trend
    of: {}
    at: {series: [RSMA, SDMA]}
    along: limit_db
    direction: rises
  - text: RSMA is ahead of SDMA, and beams that steer around the terminals are ahead of less power
    kind: ordering
    of: [RSMA, SDMA, "SDMA, zero-forcing at less power"]
