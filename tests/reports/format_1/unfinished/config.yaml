# @package _global_
experiment: default
title: ""
source: ""
trials: 4
seed: 0
workers: 1
output_dir: null
overwrite: false
only: null
save_designs: false
plugins: []
study:
  name: ber
  modulation: qpsk
  frames: 1
access:
  name: sdma
receiver:
  name: lmmse
  sic: true
  knowledge: perfect
  estimator: affine
channel:
  name: awgn
optimizer:
  name: none
  solver: CLARABEL
csit:
  name: perfect
  samples: 1000
  average: exact
  assume_ideal: false
objective:
  name: sum_rate
  weights: null
  min_rate: [0.0]
waveform:
  name: otfs
  delay_bins: 4
  doppler_bins: 4
  prefix: frame
  prefix_samples: null
system:
  antennas: 1
  users: 1
  groups: null
  power_limit: sum
code:
  length: null
  payload: null
  crc: 11
  list_size: 8
  design: capacity
stop:
  relative_error: null
  errors: null
  min_trials: 16
sweep:
  snr_db: [0.0, 5.0]
executor:
  name: local
series:
  SDMA: {}
figure:
  kind: curves
  x: null
  metric: []
  names: []
  panels: null
  y_label: null
