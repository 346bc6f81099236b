# @package _global_
defaults:
  - override /csit: gauss_markov

title: Frames from 4 x 4 to 128 x 32 bins under imperfect CSIT
source: Xu et al., Fig. 5 at larger sizes
trials: 40
precoding: {subcarriers: null}
axes: {delay_bins: waveform.delay_bins, doppler_bins: waveform.doppler_bins}
sweep: {delay_bins: [4, 16, 64, 128], doppler_bins: [4, 16, 32], snr_db: 20, rho: 0.7}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma}
figure: {x: delay_bins, x_scale: log, panels: doppler_bins}
quick: {trials: 3, sweep.delay_bins: [4, 64], sweep.doppler_bins: [4, 16]}
claims:
  - text: A frame of 256 times the size gives RSMA the same rate, within 0.1 bit/s/Hz
    kind: value
    of: {series: RSMA, delay_bins: 128, doppler_bins: 32, minus: {delay_bins: 4, doppler_bins: 4}}
    value: 0
    tolerance: 0.1
  - text: RSMA leads on every frame
    kind: ordering
    of: [RSMA, SDMA, NOMA]
