# @package _global_
defaults:
  - override /study: ber
  - override /access: sdma
  - override /optimizer: none
  - override /channel: tdl

title: LMMSE and expectation propagation on EVA at 500 km/h
trials: 300
system: {antennas: 1, users: 1}
waveform: {delay_bins: 64, doppler_bins: 16}
channel: {speed_kmh: 500}
sweep: {snr_db: 0..20/4, profile: EVA}
series:
  OTFS, LMMSE: {waveform: otfs}
  OTFS, iterative: {waveform: otfs, receiver: iterative}
  AFDM, LMMSE: {waveform: afdm}
  AFDM, iterative: {waveform: afdm, receiver: iterative}
  OFDM, LMMSE: {waveform: &ofdm {name: ofdm, prefix: symbol}}
  OFDM, iterative: {waveform: *ofdm, receiver: iterative}
quick: {trials: 16, sweep.snr_db: [8, 12]}
claims:
  - &gains
    text: Iterating lowers the BER of OTFS
    kind: ordering
    of: ["OTFS, LMMSE", "OTFS, iterative"]
    at: {snr_db: [8, 12, 16]}
  - {<<: *gains, text: "Iterating lowers the BER of AFDM", of: ["AFDM, LMMSE", "AFDM, iterative"]}
  - {<<: *gains, text: "Iterating lowers the BER of OFDM", of: ["OFDM, LMMSE", "OFDM, iterative"], at: {snr_db: [12, 16, 20]},
     expect: inconclusive, reason: "It does by a tenth or so. The errors are those of faded subcarriers, which no detector repairs."}
  - text: Uncoded OFDM stays behind OTFS, even behind its LMMSE
    kind: ordering
    of: ["OFDM, iterative", "OTFS, LMMSE"]
    at: {snr_db: [12, 16, 20]}
  - text: With iterations, AFDM and OTFS are within 15% of each other
    kind: gain
    of: AFDM, iterative
    over: OTFS, iterative
    at: {snr_db: [4, 8]}
    value: 0
    tolerance: 15
