# @package _global_
defaults:
  - override /study: ber
  - override /receiver: lmmse
  - override /access: sdma
  - override /optimizer: none
  - override /channel: ntn_tdl

title: Three waveforms with one receiver on the same channels, uncoded and coded
trials: 2000
system: {antennas: 1, users: 1}
# The taps of NTN-TDL-B on 64 x 16, at delays 0, 1, 1, 6 and Dopplers -1 to 1, on a smaller frame.
channel: {delay_spread_ns: 4000, speed_kmh: 1000}
# `ofdm` shares the others' one prefix for the frame; `cp_ofdm` has one for each symbol.
waveform: {delay_bins: 16, doppler_bins: 8, prefix: frame}
sweep: {snr_db: 0..20/4, profile: B, cfo: 0}
series:
  OTFS, uncoded: {waveform: otfs}
  AFDM, uncoded: {waveform: afdm}
  OFDM, uncoded: {waveform: ofdm}
  OTFS, coded: {waveform: otfs, code: &half {length: 512, payload: 256}}
  AFDM, coded: {waveform: afdm, code: *half}
  OFDM, coded: {waveform: ofdm, code: *half}
  CP-OFDM, uncoded: {waveform: cp_ofdm}
  CP-OFDM, coded: {waveform: cp_ofdm, code: *half}
figure: {metric: ber}
quick: {trials: 300, sweep.snr_db: [4, 16]}
claims:
  - text: Uncoded, spreading each symbol over the frame beats OFDM
    kind: ordering
    of: ["OFDM, uncoded", "OTFS, uncoded"]
    at: {snr_db: [12, 16, 20]}
  - text: Uncoded, AFDM and OTFS are within 10% of each other
    kind: gain
    of: AFDM, uncoded
    over: OTFS, uncoded
    at: {snr_db: [4, 8]}
    value: 0
    tolerance: 10
  - text: With a code that collects the diversity, OFDM is no worse
    kind: ordering
    of: ["OTFS, coded", "OFDM, coded"]
    at: {metric: bler, snr_db: [4, 8]}
    margin: -0.02
