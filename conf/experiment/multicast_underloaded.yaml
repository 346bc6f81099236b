# @package _global_
defaults:
  - override /study: throughput
  - override /waveform: narrowband
  - override /objective: max_min
  - override /csit: scaled
  - override /channel: rayleigh

title: Multicast with real codes, six antennas for six users
source: Yin et al., Figs. 2 and 3
summary: >-
  RSMA delivers more than SDMA with real codes, and both follow their bounds.
trials: 100
# With fewer draws the back-off jumps from one power to the next, and the curves have kinks.
study: {tuning_draws: 80, adaptation: backoff}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
system: {antennas: 6, users: 6, groups: [2, 2, 2]}
sweep: {snr_db: 5..35/5, alpha: [0.8, 0.6]}
figure:
  metric: [throughput, min_rate]
  names: [throughput, Shannon bound]
  y_label: Max-min rate (bit/s/Hz)
  panels: alpha
quick: {study.tuning_draws: 40, trials: 16, sweep.snr_db: [20, 30], sweep.alpha: 0.6}
readings:
  Power in the error's variance:
    the total: {}
    that of one antenna: {csit.power_reference: per_antenna, sweep.snr_db: [10, 20, 30]}
claims:
  - text: RSMA has the higher throughput
    published: RSMA is above SDMA
    kind: ordering
    of: [RSMA, SDMA]
    at: {metric: throughput, snr_db: [20, 30]}
  - text: Throughput follows the rise of the bound
    published: the same trend
    kind: trend
    of: {metric: throughput}
    at: {series: [RSMA, SDMA]}
    along: snr_db
    between: [10, 20, 30]
    direction: rises
  - text: Throughput stays below its bound
    published: a gap to the Shannon bound
    kind: ordering
    of: [{metric: min_rate}, {metric: throughput}]
    at: {series: [RSMA, SDMA], snr_db: [10, 20, 30]}
  - text: Worse CSIT lowers the throughput
    published: lower for alpha 0.6
    kind: trend
    of: {metric: throughput}
    at: {series: [RSMA, SDMA], snr_db: [20, 30]}
    along: alpha
    between: [0.8, 0.6]
    direction: falls
  - text: A back-off is needed
    published: needed for a BLER of 0.1
    place: Section III
    kind: bound
    of: {metric: backoff_private_db}
    at: {series: [RSMA, SDMA], snr_db: [10, 20, 30]}
    at_least: 0.5
  - text: With alpha 0.8, RSMA's gain at 30 dB is under 20%, since SDMA has most degrees of freedom
    kind: gain
    of: RSMA
    over: SDMA
    at: {metric: throughput, snr_db: 30, alpha: 0.8}
    at_least: 0
    at_most: 20
  - text: Our back-off keeps the block error rate within the paper's target of 0.1
    expect: inconclusive
    reason: Every mean lies below 0.1, but with the noise of the tuning the worst interval reaches it.
    kind: bound
    of: {metric: bler}
    at: {series: [RSMA, SDMA]}
    at_most: 0.1
