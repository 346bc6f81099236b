# @package _global_
defaults:
  - override /csit: gauss_markov

title: Frames of 4 x 4 and 8 x 8 bins under imperfect CSIT
source: Xu et al., Fig. 5
trials: 100
csit: {samples: 1000}
sweep: {snr_db: 0..30/5, rho: 0.7}
series:
  RSMA, 4 x 4: {access: rsma}
  SDMA, 4 x 4: {access: sdma}
  NOMA, 4 x 4: {access: noma}
  RSMA, 8 x 8: {access: rsma, waveform: {delay_bins: 8, doppler_bins: 8}}
  SDMA, 8 x 8: {access: sdma, waveform: {delay_bins: 8, doppler_bins: 8}}
  NOMA, 8 x 8: {access: noma, waveform: {delay_bins: 8, doppler_bins: 8}}
quick: {trials: 12, sweep.snr_db: [10, 20]}
claims:
  - text: The larger frame is better
    published: 8 x 8 is higher
    kind: ordering
    of: ["RSMA, 8 x 8", "RSMA, 4 x 4"]
    at: {snr_db: [10, 20, 30]}
    expect: not reproduced
    reason: On the same physical channels the frames are nearly level, and the larger is behind at high SNR.
  - text: RSMA leads on the larger frame too
    published: RSMA is best
    kind: ordering
    of: ["RSMA, 8 x 8", "SDMA, 8 x 8", "NOMA, 8 x 8"]
    at: {snr_db: [10, 20]}
