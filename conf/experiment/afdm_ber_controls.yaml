# @package _global_
defaults:
  - override /study: ber
  - override /access: coexistence
  - override /channel: two_tap

title: BER under other readings of the pilot, the CSI and the equaliser
source: Abela et al., Figs. 6 and 7
summary: >-
  Doppler raises the BER. At which SNR it does so most depends on what the SNR counts.
trials: 5000
access: {guard: 65}
waveform: {delay_bins: 256, doppler_bins: 1}
system: {antennas: 1, users: 1}
receiver: {sic: true}
axes: {dopplers: channel.doppler_bins}
sweep: {snr_db: [0, 10, 20, 25], dopplers: [[0, 0], [0, 1]]}
series:
  SIC: {}
  SIC, pilot 10 dB over private: {access.pilot_reference: private}
  SIC, pilot 15 dB over private: {access: {pilot_reference: private, pilot_db: 15}}
  SIC, perfect CSI: {receiver.knowledge: perfect}
  SIC-free: {receiver.sic: false}
  Conventional, perfect CSI: {access.common: ofdm, receiver.knowledge: perfect}
  Conventional, one tap: {access.common: ofdm, receiver: one_tap}
figure: {panels: dopplers}
quick: {trials: 600}
readings:
  SNR:
    of the whole frame: {}
    of a private symbol: {access.snr_reference: private}
  Pilot's reference:
    the mean power: {}
    a private symbol: {access.pilot_reference: private}
claims:
  - text: Doppler raises the BER
    published: degrades the BER
    kind: ordering
    of: [{dopplers: "0, 1"}, {dopplers: "0, 0"}]
    at: {series: SIC, snr_db: [10, 20]}
  - text: Doppler raises the BER more at 10 dB than at 25 dB
    expect: depends on the reading
    published: especially at lower SNR
    kind: trend
    of: {series: SIC, dopplers: "0, 1", minus: {dopplers: "0, 0"}}
    along: snr_db
    between: [10, 25]
    direction: falls
  - text: The lead under Doppler comes from estimation, for with perfect CSI it is gone
    kind: ordering
    of: ["SIC, perfect CSI", "Conventional, perfect CSI"]
    at: {snr_db: 20, dopplers: "0, 1"}
