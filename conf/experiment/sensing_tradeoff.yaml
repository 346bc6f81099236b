# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: max_min
  - override /constraint: sensing

title: Four antennas serve three users, and light a target at 30 degrees
trials: 60
system: {antennas: 4, users: 3}
constraint: {targets_deg: [30]}
axes: {gain: constraint.gain}
sweep: {snr_db: 20, gain: [0.2, 0.4, 0.6, 0.8, 0.9, 0.97]}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  SDMA, radar signal cancelled: {access: sdma, constraint.cancelled: true}
  NOMA: {access: noma}
figure: {x: gain, x_label: "Power toward the target, as a share of the most"}
quick: {trials: 6, sweep.gain: [0.4, 0.9]}
claims:
  - text: The rate falls as the target takes more of the power
    kind: trend
    of: {}
    at: {series: [RSMA, SDMA]}
    along: gain
    direction: falls
  - text: From a share of 0.8 on, cancelling the radar's signal helps SDMA, and RSMA is ahead even so
    kind: ordering
    of: [RSMA, "SDMA, radar signal cancelled", SDMA]
    at: {gain: [0.8, 0.9, 0.97]}
