# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: ntn
  - override /objective: max_min

title: Two satellites that serve four users, if their signals arrived aligned
trials: 100
system: {array: [5, 5], users: 4, transmitters: 2, spacing_wavelengths: 1}
channel:
  satellite_elevations_deg: [60, 60]
  satellite_gain_db: 6
  footprint_km: 100
  bandwidth_hz: 50e6
  g_over_t_db: -12.6
  synchronization: ideal
sweep: {power_dbm: [30, 35, 40, 45, 50, 55]}
series:
  RSMA, joint: {access: rsma}
  SDMA, joint: {access: sdma}
  RSMA, coordinated: {access: rsma, system.cooperation: coordinated}
  SDMA, coordinated: {access: sdma, system.cooperation: coordinated}
