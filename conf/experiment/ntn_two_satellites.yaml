# @package _global_
defaults:
  - override /channel: ntn
  - override /objective: max_min

title: Two opposite satellites serve three users
trials: 24
system: {array: [5, 5], users: 3, transmitters: 2, spacing_wavelengths: 1}
channel:
  elevation_deg: 60
  satellite_gain_db: 6
  g_over_t_db: -12.6
  element_pattern: cosine
# The satellites' signals arrive over a symbol apart. One prefix holds that, and beams for each
# subcarrier can follow it. The prefix is not paid for, since a real frame would be far longer.
waveform: {prefix: frame, charge_prefix: false}
precoding: {subcarriers: 1}
sweep: {power_dbm: [30, 35, 40, 45, 50]}
series:
  RSMA, joint and aligned (bound): {access: rsma, channel.synchronization: ideal}
  RSMA, joint: {access: rsma}
  SDMA, joint: {access: sdma}
  RSMA, coordinated: {access: rsma, system.cooperation: coordinated}
  RSMA, one satellite with both powers: {system.transmitters: 1, channel.margin_db: -3.0103}
quick: {trials: 4, sweep.power_dbm: 45}
claims:
  - text: The delays and Dopplers that remain cost joint transmission a part of its rate
    kind: ordering
    of: ["RSMA, joint and aligned (bound)", "RSMA, joint"]
  - text: With those delays and Dopplers in the paths, RSMA is ahead of SDMA
    kind: ordering
    of: ["RSMA, joint", "SDMA, joint"]
    at: {power_dbm: [40, 45, 50]}
  - text: Joint transmission is ahead of coordinated beams
    kind: ordering
    of: ["RSMA, joint", "RSMA, coordinated"]
