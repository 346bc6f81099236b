# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /csit: gauss_markov
  - override /objective: max_min
  - override /surface: ris

title: Four users on four antennas with aged CSIT, and a surface of paths of -30 dB each
trials: 16
system: {antennas: 4, users: 4}
csit: {rho: 0.95}
axes: {elements: surface.elements}
sweep: {snr_db: 15, elements: [16, 32, 64, 128, 256]}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  RSMA, 1 bit: {access: rsma, surface.phase_bits: 1}
  RSMA, random phases: {access: rsma, surface.phases: random}
  RSMA, no surface: {access: rsma, surface: none}
figure: {x: elements, x_scale: log, x_label: Elements of the surface}
quick: {trials: 4, sweep.elements: [16, 128]}
claims:
  - text: With optimised phases, the rate rises with the elements
    kind: trend
    of: {}
    at: {series: [RSMA, SDMA, "RSMA, 1 bit"]}
    along: elements
    direction: rises
  - text: Free phases are ahead of one bit, and one bit of random phases
    kind: ordering
    of: [RSMA, "RSMA, 1 bit", "RSMA, random phases"]
  - text: RSMA is never behind SDMA
    kind: ordering
    of: [RSMA, SDMA]
    margin: -1e-3
