# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: max_min
  - override /surface: ris

title: Three users on two antennas, with a surface whose elements each add a path of -30 dB
trials: 30
system: {users: 3}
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
  - text: No surface gives SDMA the antenna that it lacks, so RSMA stays ahead
    kind: ordering
    of: [RSMA, SDMA]
