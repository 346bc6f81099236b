# @package _global_
defaults:
  - override /study: throughput
  - override /csit: gauss_markov

title: RSMA's gain over a LEO channel with real codes, on three waveforms
trials: 100
precoding: {subcarriers: null}
sweep: {snr_db: 0..30/5, rho: 0.7}
# The first eight series are the naive link: no prefix, the Doppler left in, and a fixed back-off.
waveform: {prefix: none}
receiver: {remove_doppler: false}
study: {adaptation: backoff}
series:
  RSMA, OTFS: {access: rsma, waveform: otfs}
  SDMA, OTFS: {access: sdma, waveform: otfs}
  RSMA, AFDM: {access: rsma, waveform: afdm}
  SDMA, AFDM: {access: sdma, waveform: afdm}
  RSMA, OFDM: {access: rsma, waveform: ofdm}
  SDMA, OFDM: {access: sdma, waveform: ofdm}
  RSMA, OFDM with one tap: {access: rsma, waveform: ofdm, receiver: one_tap}
  SDMA, OFDM with one tap: {access: sdma, waveform: ofdm, receiver: one_tap}
  # OFDM as it is deployed, with the same back-off.
  RSMA, CP-OFDM with one tap: &deployed
    {access: rsma, waveform: cp_ofdm, receiver: one_tap, receiver.remove_doppler: true}
  SDMA, CP-OFDM with one tap: {<<: *deployed, access: sdma}
  # The fair link: each prefix is paid for, and precoder and rates are chosen for the outage.
  RSMA, fair OTFS: &fair
    {access: rsma, waveform: {prefix: frame, charge_prefix: true}, study.adaptation: outage}
  SDMA, fair OTFS: {<<: *fair, access: sdma}
  RSMA, fair CP-OFDM with one tap: {<<: *deployed, study.adaptation: outage}
  SDMA, fair CP-OFDM with one tap: {<<: *deployed, study.adaptation: outage, access: sdma}
figure:
  metric: [throughput, sum_rate]
  panels: metric
  series:
    - RSMA, fair OTFS
    - SDMA, fair OTFS
    - RSMA, OTFS
    - SDMA, OTFS
    - RSMA, fair CP-OFDM with one tap
    - SDMA, fair CP-OFDM with one tap
    - RSMA, OFDM with one tap
    - SDMA, OFDM with one tap
quick: {trials: 16, sweep.snr_db: 20, study.tuning_draws: 20}
claims:
  - text: Throughput stays below its bound
    kind: ordering
    of: [{metric: sum_rate}, {metric: throughput}]
    at: {series: ["RSMA, OTFS", "RSMA, AFDM", "RSMA, OFDM", "SDMA, OTFS", "RSMA, OFDM with one tap"]}
  - text: With a fixed back-off, RSMA on OTFS delivers less than 5% more than SDMA at 30 dB
    kind: gain
    of: RSMA, OTFS
    over: SDMA, OTFS
    at: {metric: throughput, snr_db: 30}
    at_most: 5
    reason: The precoder is designed for the mean log-det, which knows neither of LMMSE nor of outage.
  - text: On the fair link RSMA is ahead of SDMA from 10 to 20 dB
    kind: ordering
    of: ["RSMA, fair OTFS", "SDMA, fair OTFS"]
    at: {metric: throughput, snr_db: [10, 15, 20]}
  - text: On the fair link RSMA's lead stays below 10%
    kind: gain
    of: RSMA, fair OTFS
    over: SDMA, fair OTFS
    at: {metric: throughput, snr_db: [10, 15, 20, 25, 30]}
    at_most: 10
  - text: With one tap, no prefix and the Doppler left in, RSMA leads SDMA by over 10% at 30 dB
    kind: gain
    of: RSMA, OFDM with one tap
    over: SDMA, OFDM with one tap
    at: {metric: throughput, snr_db: 30}
    at_least: 10
    reason: That receiver is held back by its own leakage, which harms SDMA most.
  - text: With one tap, a prefix and the removal of the Doppler give SDMA more than rate splitting does
    kind: ordering
    of: ["SDMA, CP-OFDM with one tap", "RSMA, OFDM with one tap"]
    at: {metric: throughput, snr_db: [25, 30]}
  - text: With a fixed back-off on CP-OFDM, RSMA's lead at 30 dB is below 10%
    kind: gain
    of: RSMA, CP-OFDM with one tap
    over: SDMA, CP-OFDM with one tap
    at: {metric: throughput, snr_db: 30}
    at_most: 10
  - text: With LMMSE, OFDM is not behind OTFS by more than 0.2 bit/s/Hz
    kind: ordering
    of: ["SDMA, OFDM", "SDMA, OTFS"]
    at: {metric: throughput, snr_db: 20}
    margin: -0.2
  - text: Even on the fair link, one tap loses much against OTFS with LMMSE
    kind: ordering
    of: ["SDMA, fair OTFS", "SDMA, fair CP-OFDM with one tap"]
    at: {metric: throughput, snr_db: [10, 20, 30]}
