# @package _global_
defaults:
  - override /csit: gauss_markov

title: Frames of 4 x 4 and 8 x 8 bins under imperfect CSIT
source: Xu et al., Fig. 5
summary: >-
  The larger frame is better, as published, if delays reach a whole symbol. With short delays the
  two frames are nearly level.
trials: 100
precoding: {subcarriers: null}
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
readings:
  CSIT error:
    a correlation: {}
    as printed: {csit: path_gain}
  Baselines' design:
    robust: {}
    on the estimate:
      optimizer.robust: false
      for: ["SDMA, 4 x 4", "NOMA, 4 x 4", "SDMA, 8 x 8", "NOMA, 8 x 8"]
  Baselines' start:
    searched: {}
    matched beams:
      optimizer.start: matched
      for: ["SDMA, 4 x 4", "NOMA, 4 x 4", "SDMA, 8 x 8", "NOMA, 8 x 8"]
  Delays:
    short: {}
    up to a symbol: {channel: {direct_delay_symbols: 1, scattered_delay_symbols: 1}}
claims:
  - &larger
    text: The larger frame is better for RSMA
    expect: depends on the reading
    published: 8 x 8 is higher
    kind: ordering
    of: ["RSMA, 8 x 8", "RSMA, 4 x 4"]
    at: {snr_db: [10, 20]}
  - {<<: *larger, text: "The larger frame is better for SDMA", of: ["SDMA, 8 x 8", "SDMA, 4 x 4"]}
  - {<<: *larger, text: "The larger frame is better for NOMA", expect: reproduced, of: ["NOMA, 8 x 8", "NOMA, 4 x 4"]}
  - text: RSMA leads on the larger frame too
    published: RSMA is best
    kind: ordering
    of: [{series: "RSMA, 8 x 8"}, {}]
    at: {series: ["SDMA, 8 x 8", "NOMA, 8 x 8"], snr_db: [10, 20]}
