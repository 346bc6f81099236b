# @package _global_
defaults:
  - override /study: ber
  - override /access: coexistence
  - override /channel: two_tap

title: BER of coexistence on two taps with Doppler
source: Abela et al., Fig. 7
summary: >-
  With SIC and the stronger pilot, coexistence is best under every reading. Without SIC it beats a
  conventional receiver that has one tap.
trials: 5000
waveform: {delay_bins: 256, doppler_bins: 1}
system: {antennas: 1, users: 1}
sweep: {snr_db: [0, 5, 10, 15, 16, 20, 25], pilot_db: [10, 15]}
series:
  SIC-free: {}
  SIC: {receiver.sic: true}
  Conventional: {receiver.sic: true, access.common: ofdm}
quick: {trials: 1000, sweep.snr_db: [0, 10, 20, 25]}
readings:
  SNR:
    of the whole frame: {}
    of a private symbol: {access.snr_reference: private}
  Pilot's reference:
    the mean power: {}
    a private symbol: {access.pilot_reference: private}
  Conventional common stream:
    between the guards: {}
    on all subcarriers:
      access.common: ofdm_full
      for: [Conventional]
  Conventional equaliser:
    LMMSE: {}
    one tap:
      receiver: one_tap
      for: [Conventional]
claims:
  - text: Without SIC the BER is below that of conventional RSMA
    expect: depends on the reading
    published: at all SNRs
    kind: ordering
    of: [Conventional, SIC-free]
    at: {snr_db: [10, 20], pilot_db: 10}
  - text: SIC lowers the BER
    published: a further gain
    kind: ordering
    of: [SIC-free, SIC]
    at: {snr_db: [10, 20], pilot_db: 10}
  - text: With SIC at 20 dB, a pilot of 15 dB cuts the BER by about half
    expect: depends on the reading
    published: about 50%
    kind: gain
    of: {pilot_db: 10}
    over: {pilot_db: 15}
    relative_to: of
    at: {series: SIC, snr_db: 20}
    value: 50
    tolerance: 15
  - text: SIC with a pilot of 15 dB has a lower BER than conventional RSMA with one of 10 dB
    published: the best of all
    kind: ordering
    of: [{series: Conventional, pilot_db: 10}, {series: SIC, pilot_db: 15}]
    at: {snr_db: 20}
  - text: SIC helps more at 10 dB than at 20 dB
    expect: not reproduced
    reason: >-
      Without SIC the BER hardly falls with the SNR, and with SIC it does, so the gap widens.
    published: particularly at or below 10 dB
    kind: trend
    of: {series: SIC-free, minus: SIC}
    at: {pilot_db: 10}
    along: snr_db
    between: [10, 20]
    direction: falls
