# @package _global_
defaults:
  - override /study: throughput
  - override /waveform: narrowband
  - override /objective: max_min
  - override /csit: scaled
  - override /channel: geo

title: Multicast with real codes from a seven-beam GEO satellite
source: Yin et al., Fig. 6
summary: >-
  RSMA keeps its lead from a geostationary satellite.
trials: 100
# With fewer draws the back-off jumps from one power to the next, and the curves have kinks.
study: {tuning_draws: 80, adaptation: backoff}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
sweep: {feed_watts: 20..120/20, alpha: 0.8}
figure:
  metric: [throughput, min_rate]
  names: [throughput, Shannon bound]
  y_label: Max-min rate (bit/s/Hz)
quick: {study.tuning_draws: 40, trials: 12, sweep.feed_watts: 60}
readings:
  Power in the error's variance:
    the total: {}
    that of one antenna: {csit.power_reference: per_antenna}
claims:
  - text: RSMA has the higher throughput
    published: RSMA is above SDMA
    kind: ordering
    of: [RSMA, SDMA]
    at: {metric: throughput, feed_watts: [20, 60, 120]}
  - text: Throughput follows the rise of the bound
    published: the same trend
    kind: trend
    of: {metric: throughput}
    at: {series: [RSMA, SDMA]}
    along: feed_watts
    between: [20, 60, 120]
    direction: rises
  - text: Throughput stays below its bound
    published: a gap to the Shannon bound
    kind: ordering
    of: [{metric: min_rate}, {metric: throughput}]
    at: {series: [RSMA, SDMA], feed_watts: [20, 60, 120]}
  - text: Less than 70% of the bound is reached
    kind: bound
    of: {metric: throughput, divided_by: {metric: min_rate}}
    at: {series: [RSMA, SDMA]}
    at_most: 0.7
  - text: Our back-off keeps the block error rate within the paper's target of 0.1
    kind: bound
    of: {metric: bler}
    at: {series: [RSMA, SDMA]}
    at_most: 0.1
