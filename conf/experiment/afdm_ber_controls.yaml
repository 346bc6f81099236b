# @package _global_
defaults:
  - override /study: ber
  - override /access: coexistence
  - override /channel: two_tap

title: BER under other readings of the pilot, the CSI and the equaliser
source: Abela et al., controls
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
claims:
  - &pilot
    text: Against the private power, a pilot of 15 dB cuts the BER without Doppler by
    published: 40%
    place: Fig. 6
    kind: gain
    of: SIC, pilot 10 dB over private
    over: SIC, pilot 15 dB over private
    relative_to: of
    at: {snr_db: 20, dopplers: "0, 0"}
    value: 40
    tolerance: 15
  - {<<: *pilot, text: And with Doppler by, published: about 50%, place: Fig. 7, at: {snr_db: 20, dopplers: "0, 1"}, value: 50}
  - text: Under Doppler, SIC-free decoding beats conventional RSMA with one tap
    published: lower BER
    place: Fig. 7
    kind: ordering
    of: ["Conventional, one tap", SIC-free]
    at: {dopplers: "0, 1"}
  - text: With perfect CSI, coexistence keeps its lead under Doppler
    published: more resilient to Doppler
    place: Fig. 7
    kind: ordering
    of: ["Conventional, perfect CSI", "SIC, perfect CSI"]
    at: {snr_db: 20, dopplers: "0, 1"}
    expect: not reproduced
    reason: The lead comes from estimation, where the guard keeps the strong stream off the pilot.
  - text: Doppler raises the BER at high SNR
    published: degrades BER
    place: Figs. 6 and 7
    kind: ordering
    of: [{dopplers: "0, 1"}, {dopplers: "0, 0"}]
    at: {series: SIC, snr_db: [20, 25]}
  - text: It does so most at low SNR
    published: especially at lower SNR
    place: Figs. 6 and 7
    kind: trend
    of: {series: SIC, dopplers: "0, 1", minus: {dopplers: "0, 0"}}
    along: snr_db
    between: [0, 25]
    direction: falls
    expect: not reproduced
    reason: Doppler acts by leaking data into the pilot, which only shows once noise is small.
