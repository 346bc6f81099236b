# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: max_min

title: Two users as one of them moves away
trials: 300
channel: {correlation: 0.8}
axes: {loss_db: system.user_loss_db}
sweep:
  snr_db: 30
  loss_db: [[0, 0], [0, 5], [0, 10], [0, 15], [0, 20], [0, 25], [0, 30]]
access: {slots: optimal}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma, access.order: best}
  TDMA: {access: tdma}
  TDMA, equal slots: {access: tdma, access.slots: equal}
figure: {x: loss_db, x_label: Gain gap between the users (dB)}
quick: {trials: 40, sweep.loss_db: [[0, 0], [0, 30]]}
claims:
  - text: RSMA is at least as good as each of the others, at every gap
    kind: ordering
    of: [{series: RSMA}, {}]
    at: {series: [SDMA, NOMA, TDMA]}
    margin: -1e-3
  - text: Between equal users SDMA is ahead of NOMA
    kind: ordering
    of: [SDMA, NOMA]
    at: {loss_db: "0, 0"}
  - text: At a gap of 30 dB NOMA is ahead of SDMA
    kind: ordering
    of: [NOMA, SDMA]
    at: {loss_db: "0, 30"}
  - text: The best slots give TDMA at least 6% more than equal ones
    kind: gain
    of: TDMA
    over: TDMA, equal slots
    at_least: 6
  - text: From a gap of 20 dB on, TDMA is ahead of SDMA
    kind: ordering
    of: [TDMA, SDMA]
    at: {loss_db: ["0, 20", "0, 25", "0, 30"]}
