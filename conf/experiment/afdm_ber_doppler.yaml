# @package _global_
defaults:
  - override /study: ber
  - override /access: coexistence
  - override /channel: two_tap

title: BER of coexistence on two taps with Doppler
source: Abela et al., Fig. 7
trials: 5000
waveform: {delay_bins: 256, doppler_bins: 1}
system: {antennas: 1, users: 1}
sweep: {snr_db: [0, 5, 10, 15, 16, 20, 25], pilot_db: [10, 15]}
series:
  SIC-free: {}
  SIC: {receiver.sic: true}
  Conventional: {receiver.sic: true, access.common: ofdm}
quick: {trials: 1000, sweep.snr_db: [0, 10, 20, 25]}
claims:
  - text: Without SIC the BER is below that of conventional RSMA
    published: at all SNRs
    kind: ordering
    of: [Conventional, SIC-free]
    at: {snr_db: [10, 20, 25]}
    expect: not reproduced
    reason: The common stream lies 10 dB above the private one on its subcarriers, so the floor is 0.22.
  - text: SIC lowers the BER
    published: a notable gain
    kind: ordering
    of: [SIC-free, SIC]
    at: {snr_db: [10, 20, 25]}
  - text: With SIC the BER is below that of conventional RSMA
    published: more resilient to Doppler
    kind: ordering
    of: [Conventional, SIC]
    at: {snr_db: [10, 20, 25]}
  - text: A pilot of 15 dB cuts the BER with SIC at 20 dB by
    published: about 50%
    kind: gain
    of: {pilot_db: 10}
    over: {pilot_db: 15}
    relative_to: of
    at: {series: SIC, snr_db: 20}
    value: 50
    tolerance: 15
  - text: SIC helps most at low SNR
    published: particularly at or below 10 dB
    kind: trend
    of: {series: SIC-free, minus: SIC}
    at: {pilot_db: 10}
    along: snr_db
    between: [0, 20]
    direction: falls
    expect: not reproduced
    reason: At low SNR the common decisions are too poor to cancel with; the gain grows with the SNR.
