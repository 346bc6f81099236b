# The defaults of every run. Each part's own keys have theirs in its class: see `rsmasim list GROUP`.
defaults:
  - _self_
  - study: rate
  - waveform: otfs
  - channel: leo
  - csit: perfect
  - access: rsma
  - receiver: joint
  - objective: sum_rate
  - optimizer: sqp
  - executor: local

experiment: default
title: ""
source: ""

trials: 100
seed: 0
workers: null      # the cores that this process may use
output_dir: null   # outputs/<experiment>/<hash of the settings>
overwrite: false   # whether other results in output_dir may be replaced
only: null         # all series
save_designs: false
plugins: []

sweep:
  snr_db: 0..30/5
