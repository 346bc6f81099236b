# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: ntn
  - override /objective: max_min

title: Four aligned satellites serve six users with 4 x 4 arrays, after Jo and Park
trials: 20
system: {array: [5, 5], spacing_wavelengths: 1, transmitters: 4, users: 6, user_antennas: [4, 4]}
access: {layers: 1, common_layers: 1}
# The source does not say where the satellites stand, so the elevation and the footprint are our
# choice, and only its trends can be checked.
channel:
  element_pattern: cosine
  elevation_deg: 60
  footprint_km: 100
  satellite_gain_db: 6
  bandwidth_hz: 50e6
  g_over_t_db: -24.62
  synchronization: ideal
sweep: {power_dbm: [30, 40, 50, 55]}
series:
  RSMA, joint: {access: rsma}
  SDMA, joint: {access: sdma}
  RSMA, coordinated: {access: rsma, system.cooperation: coordinated}
  SDMA, coordinated: {access: sdma, system.cooperation: coordinated}
quick: {trials: 3, sweep.power_dbm: 50}
claims:
  - &trend
    text: Under joint transmission RSMA is ahead of SDMA; the size of the lead cannot be compared
    basis: reference
    published: ahead, by 9 to 13%
    place: Jo and Park, IEEE Wireless Communications Letters 14(11), 2025, Fig. 2
    kind: ordering
    of: ["RSMA, joint", "SDMA, joint"]
  - <<: *trend
    text: Joint transmission is ahead of one satellite for each user; the size of the lead cannot be compared
    published: ahead, by 41 to 99%
    of: ["RSMA, joint", "RSMA, coordinated"]
