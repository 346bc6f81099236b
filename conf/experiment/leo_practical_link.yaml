# @package _global_
defaults:
  - override /study: throughput
  - override /csit: gauss_markov
  - override /code: ldpc

title: From pilot to decoded bit over a LEO channel, on 64 x 16 OTFS
trials: 30
precoding: {subcarriers: null}
waveform: {delay_bins: 64, doppler_bins: 16}
# The default delays fill three quarters of a symbol, which no guard fits.
channel: {direct_delay_symbols: 0.02, scattered_delay_symbols: 0.05}
receiver: {knowledge: estimated}
# Every error sample is a frame that is estimated and equalised, so there are few. The back-off
# is verified on 192 blocks: on far fewer, a handful of deep fades would raise it by several dB.
study: {mcs: nr64, blocks: 4, samples: 6, tuning_draws: 16, tuning_blocks: 12, adaptation: backoff}
csit: {samples: 200}
sweep: {snr_db: 10..30/10, rho: 0.9}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  TDMA: {access: tdma}
  RSMA, designed for outage: {access: rsma, study.adaptation: outage}
  SDMA, designed for outage: {access: sdma, study.adaptation: outage}
  TDMA, designed for outage: {access: tdma, study.adaptation: outage}
figure: {metric: [throughput, sum_rate], panels: metric}
quick: {trials: 4, sweep.snr_db: 20, only: [TDMA]}
claims:
  - text: Throughput stays below its bound
    kind: ordering
    of: [{metric: sum_rate}, {metric: throughput}]
    at: {series: [RSMA, SDMA, TDMA]}
  - text: Once pilots are paid for, RSMA's bound at 30 dB is within 1% of TDMA's
    kind: gain
    of: RSMA
    over: TDMA
    at: {metric: sum_rate, snr_db: 30}
    at_least: -1
    at_most: 1
    reason: >-
      The guards of one, two and three pilots take 17%, 27% and 36% of the frame, so a further stream
      must earn that much before it is sent.
  - text: With at most 64-QAM, RSMA designed for outage delivers most at 30 dB
    kind: ordering
    of: [{series: "RSMA, designed for outage"}, {}]
    at: {metric: throughput, snr_db: 30, series: ["SDMA, designed for outage", "TDMA, designed for outage"]}
    reason: >-
      A single stream is held at the table's fastest scheme there. With study.mcs=nr256, TDMA
      delivers as much.
  - text: Designed for outage, RSMA is within 15% of TDMA at 20 dB
    kind: gain
    of: RSMA, designed for outage
    over: TDMA, designed for outage
    at: {metric: throughput, snr_db: 20}
    at_least: -15
    at_most: 15
