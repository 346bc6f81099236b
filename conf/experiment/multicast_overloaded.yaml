# @package _global_
defaults:
  - override /study: throughput
  - override /waveform: narrowband
  - override /objective: max_min
  - override /csit: scaled
  - override /channel: rayleigh

title: Multicast with real codes, four antennas for six users
source: Yin et al., Figs. 4 and 5
summary: >-
  With too few antennas SDMA's rate levels off, and RSMA's lead is large.
trials: 100
# With fewer draws the back-off jumps from one power to the next, and the curves have kinks.
study: {tuning_draws: 80, adaptation: backoff}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
system: {antennas: 4, users: 6, groups: [2, 2, 2]}
sweep: {snr_db: 5..35/5, alpha: [0.8, 0.6]}
figure:
  metric: [throughput, min_rate]
  names: [throughput, Shannon bound]
  y_label: Max-min rate (bit/s/Hz)
  panels: alpha
quick: {study.tuning_draws: 40, trials: 16, sweep.snr_db: [20, 30], sweep.alpha: 0.8}
readings:
  Power in the error's variance:
    the total: {}
    that of one antenna: {csit.power_reference: per_antenna, sweep.snr_db: [10, 20, 30]}
claims:
  - text: RSMA has the higher throughput
    published: RSMA is above SDMA
    kind: ordering
    of: [RSMA, SDMA]
    at: {metric: throughput, snr_db: [10, 20, 30]}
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
    kind: trend
    of: {metric: throughput}
    at: {series: [RSMA, SDMA], snr_db: [20, 30]}
    along: alpha
    between: [0.8, 0.6]
    direction: falls
  - text: SDMA's bound saturates, rising less from 20 to 30 dB than from 10 to 20 dB
    published: saturates
    kind: ordering
    of: [{snr_db: 20, minus: {snr_db: 10}}, {snr_db: 30, minus: {snr_db: 20}}]
    at: {series: SDMA, metric: min_rate}
  - text: Both schemes are about as far from their bounds, read as within 0.4 bit/s/Hz
    published: comparable gaps
    kind: value
    of:
      series: RSMA
      metric: min_rate
      minus: {series: SDMA, minus: {metric: throughput, minus: RSMA}}
    at: {snr_db: [10, 20, 30]}
    value: 0
    tolerance: 0.4
  - text: Overload widens RSMA's lead, to 50% or more at 30 dB
    kind: gain
    of: RSMA
    over: SDMA
    at: {metric: throughput, snr_db: 30}
    at_least: 50
  - text: Our back-off keeps the block error rate within the paper's target of 0.1
    kind: bound
    of: {metric: bler}
    at: {series: [RSMA, SDMA]}
    at_most: 0.1
    expect: inconclusive
    reason: Every mean is within the target, and the largest has an interval that reaches just past it.
