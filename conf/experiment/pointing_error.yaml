# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: ntn
  - override /csit: parametric

title: An 8 x 8 array that misjudges the directions of four users
trials: 200
system: {array: [8, 8], users: 4}
channel: {elevation_deg: 60, satellite_gain_db: 6, footprint_km: 100, margin_db: 2.3}
axes: {error_deg: csit.angle_error_deg}
sweep: {power_dbm: 67, error_deg: [0, 0.1, 0.2, 0.5, 1, 2]}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  TDMA: {access: tdma, access.slots: optimal}
  RSMA, directions taken as exact: {access: rsma, optimizer.robust: false}
  SDMA, directions taken as exact: {access: sdma, optimizer.robust: false}
figure: {x: error_deg, x_label: Standard deviation of the pointing error (degrees)}
quick: {trials: 16, sweep.error_deg: [0, 1]}
claims:
  - text: The rate falls with the pointing error
    kind: trend
    of: {}
    at: {series: [RSMA, SDMA]}
    along: error_deg
    direction: falls
  - text: Allowing for the error pays
    kind: ordering
    of: [RSMA, "RSMA, directions taken as exact"]
    at: {error_deg: [0.5, 1, 2]}
