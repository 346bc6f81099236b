# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: max_min

title: Three users on two antennas, with short packets that fail once in 100,000
trials: 60
system: {users: 3}
axes: {blocklength: study.blocklength}
sweep: {snr_db: 20, blocklength: [100, 200, 500, 1000, 2000, 5000]}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma}
  TDMA: {access: tdma, access.slots: optimal}
figure: {x: blocklength, x_scale: log, x_label: Blocklength (samples)}
quick: {trials: 6, sweep.blocklength: [100, 5000]}
claims:
  - text: The rate rises with the blocklength
    kind: trend
    of: {}
    at: {series: [RSMA, SDMA, NOMA, TDMA]}
    along: blocklength
    direction: rises
  - text: RSMA is ahead of each of the others, although its users share their error target
    kind: ordering
    of: [{series: RSMA}, {}]
    at: {series: [SDMA, NOMA, TDMA]}
