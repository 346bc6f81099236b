# @package _global_
defaults:
  - override /study: throughput
  - override /csit: gauss_markov

title: RSMA's gain over a LEO channel with real codes, on three waveforms
trials: 100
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
figure: {metric: [throughput, sum_rate], panels: metric}
quick: {trials: 16, sweep.snr_db: 20}
claims:
  - text: Throughput stays below its bound
    kind: ordering
    of: [{metric: sum_rate}, {metric: throughput}]
    at: {series: ["RSMA, OTFS", "RSMA, AFDM", "RSMA, OFDM", "SDMA, OTFS", "RSMA, OFDM with one tap"]}
  - text: With real codes, LMMSE and a fixed back-off, RSMA falls behind SDMA at 30 dB
    kind: ordering
    of: ["SDMA, OTFS", "RSMA, OTFS"]
    at: {metric: throughput, snr_db: 30}
    reason: The precoder is designed for the mean log-det, which knows neither of LMMSE nor of outage.
  - text: RSMA keeps its lead with one tap, where the design knows the receiver
    kind: ordering
    of: ["RSMA, OFDM with one tap", "SDMA, OFDM with one tap"]
    at: {metric: throughput, snr_db: [15, 20, 30]}
  - text: With LMMSE, OFDM is no worse than OTFS
    kind: ordering
    of: ["SDMA, OFDM", "SDMA, OTFS"]
    at: {metric: throughput, snr_db: 20}
    margin: -0.1
  - text: One tap loses much against LMMSE
    kind: ordering
    of: ["SDMA, OFDM", "SDMA, OFDM with one tap"]
    at: {metric: throughput, snr_db: [10, 20, 30]}
