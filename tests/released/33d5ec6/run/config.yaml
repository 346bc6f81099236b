# @package _global_
experiment: sat
title: ""
source: ""
trials: 3
seed: 0
workers: 1
output_dir: null
overwrite: false
only: null
save_designs: true
plugins: []
study:
  name: rate
  outage_rate: null
receiver:
  name: joint
  sic: true
  knowledge: perfect
  sic_residual: 0.0
channel:
  name: ntn
  altitude_km: 600.0
  elevation_deg: 60.0
  environment: free_space
  terminal: handheld
  carrier_hz: null
  bandwidth_hz: null
  g_over_t_db: null
  satellite_gain_db: 12.0
  footprint_km: 100.0
  spacing_hz: null
  speed_kmh: null
  margin_db: 0.0
  precompensate: true
  delay_spread_ns: 100.0
  clear_profile: D
  blocked_profile: A
optimizer:
  name: sqp
  solver: CLARABEL
  robust: true
  start: many
  starts: 16
  search_samples: 16
  samples: 64
  tolerance: 1.0e-07
  iterations: 600
  arrange: false
csit:
  name: perfect
  samples: 1000
  average: exact
  assume_ideal: false
objective:
  name: max_min
waveform:
  name: otfs
  delay_bins: 4
  doppler_bins: 4
  prefix: frame
  prefix_samples: null
system:
  antennas: 8
  users: 2
  groups: null
  power_limit: sum
  array: [4, 2]
  user_loss_db: null
stop:
  relative_error: null
  errors: null
  min_trials: 16
sweep:
  power_dbm: [45.0, 55.0]
executor:
  name: local
series:
  RSMA:
    access: rsma
  TDMA:
    access: tdma
figure:
  kind: curves
  x: null
  metric: []
  names: []
  panels: null
  y_label: null
  x_label: null
  title: null
  x_limits: null
  y_limits: null
  x_scale: null
  y_scale: null
  legend: below
  series: []
  labels: null
  colors: null
  markers: null
  bands: true
  columns: 1
  published: true
unread: []
