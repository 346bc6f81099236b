# The defaults of every run. Each part's own keys have theirs in its class: see `rsmasim list GROUP`.
defaults:
  - _self_
  # No option is chosen here, so that one which you choose can bring others along. Hydra
  # 1.4 cannot interpolate a null choice, so each names an option that does not exist.
  - optional study: None
  - optional waveform: None
  - optional channel: None
  - optional csit: None
  - optional access: None
  - optional receiver: None
  - optional objective: None
  - optional optimizer: None
  - optional precoding: None
  - optional surface: None
  - optional constraint: None
  - optional code: None
  - optional executor: None
  # For hydra.compose: every key of the options that result, with its default.
  - rsmasim_defaults: study=${study}, waveform=${waveform}, channel=${channel}, csit=${csit},
      access=${access}, receiver=${receiver}, objective=${objective}, optimizer=${optimizer},
      precoding=${precoding}, surface=${surface}, constraint=${constraint},
      code=${code}, executor=${executor}

hydra:
  searchpath: ["rsmasim://defaults"]

study: {name: rate}
waveform: {name: otfs}
channel: {name: leo}
csit: {name: perfect}
access: {name: rsma}
receiver: {name: joint}
objective: {name: sum_rate}
optimizer: {name: sqp}
precoding: {name: digital}
surface: {name: none}
constraint: {name: none}
code: {name: none}
executor: {name: local}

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
