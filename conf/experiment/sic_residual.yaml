# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: max_min

title: What imperfect cancellation leaves of the gain, with three users on two antennas
trials: 300
system: {antennas: 2, users: 3}
axes: {residual: receiver.sic_residual}
sweep: {snr_db: 25, residual: [0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1]}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma}
figure: {x: residual, x_scale: log, x_label: Share of a cancelled stream's power that stays}
quick: {trials: 30, sweep.residual: [0.001, 1]}
claims:
  - text: The rates of RSMA and NOMA fall as cancellation leaves more
    kind: trend
    of: {}
    at: {series: [RSMA, NOMA]}
    along: residual
    between: [0.001, 0.01, 0.1, 1]
    direction: falls
  - text: RSMA never falls below SDMA
    kind: ordering
    of: [RSMA, SDMA]
    margin: -1e-3
  - text: Without cancellation NOMA falls below SDMA
    kind: ordering
    of: [SDMA, NOMA]
    at: {residual: 1}
