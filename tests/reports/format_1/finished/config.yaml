# @package _global_
experiment: otfs_esr_rho
title: Ergodic sum rate of robust RSMA-OTFS as the CSIT ages
source: Xu et al., Fig. 4b
trials: 3
seed: 0
workers: 1
output_dir: null
overwrite: false
only: [RSMA, SDMA]
save_designs: true
plugins: []
study:
  name: rate
receiver:
  name: joint
  sic: true
  knowledge: perfect
  estimator: affine
channel:
  name: leo
  rician_factor_db: 10.0
  scattered_paths: 2
  carrier_hz: 7600000000.0
  spacing_hz: 480000.0
  speed_m_s: 7580.0
  direct_delay_symbols: 0.125
  scattered_delay_symbols: 0.75
  doppler: per_path
  ideal: false
optimizer:
  name: rzf
  solver: CLARABEL
  common_share: 0.5
csit:
  name: gauss_markov
  samples: 1000
  average: exact
  assume_ideal: false
  pilot_snr_db: 30.0
objective:
  name: sum_rate
  weights: null
  min_rate: [0.0]
waveform:
  name: otfs
  delay_bins: 4
  doppler_bins: 4
  prefix: none
  prefix_samples: null
system:
  antennas: 2
  users: 2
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
  snr_db: [0.0, 20.0]
  rho: [0.7]
access:
  order: strength
executor:
  name: local
series:
  RSMA:
    access: rsma
  SDMA:
    access: sdma
  NOMA:
    access: noma
figure:
  kind: curves
  x: null
  metric: [sum_rate]
  names: []
  panels: null
  y_label: Ergodic sum rate (bit/s/Hz)
