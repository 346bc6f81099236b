# @package _global_
defaults:
  - override /study: ber
  - override /access: coexistence
  - override /channel: two_tap

title: BER of coexistence on two taps without Doppler
source: Abela et al., Fig. 6
summary: >-
  SIC and a stronger pilot lower the BER, and doing without SIC saves work by the paper's own count.
  Without SIC we find a higher BER than conventional RSMA has.
trials: 5000
access: {guard: 65}  # the frame of the Doppler case
channel: {doppler_bins: [0, 0]}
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
    expect: not reproduced
    reason: >-
      On its subcarriers the common stream lies above the private one, so without SIC the BER stays
      near 0.22.
    published: at all SNRs
    kind: ordering
    of: [Conventional, SIC-free]
    at: {snr_db: [10, 20], pilot_db: 10}
  - text: SIC lowers the BER
    published: a notable gain
    kind: ordering
    of: [SIC-free, SIC]
    at: {snr_db: [10, 20], pilot_db: 10}
  - text: SIC helps more at 20 dB than at 10 dB
    published: especially at higher SNRs
    kind: trend
    of: {series: SIC-free, minus: SIC}
    at: {pilot_db: 10}
    along: snr_db
    between: [10, 20]
    direction: rises
  - text: With SIC at 20 dB, a pilot of 15 dB cuts the BER by 40%
    expect: depends on the reading
    published: 40%
    kind: gain
    of: {pilot_db: 10}
    over: {pilot_db: 15}
    relative_to: of
    at: {series: SIC, snr_db: 20}
    value: 40
    tolerance: 15
  - text: SIC with a pilot of 15 dB has a lower BER than conventional RSMA with one of 10 dB
    expect: depends on the reading
    published: the best of all
    kind: ordering
    of: [{series: Conventional, pilot_db: 10}, {series: SIC, pilot_db: 15}]
    at: {snr_db: 20}
  - text: Doing without SIC saves work in the steps in which the receivers differ
    published: much lower complexity
    place: Section V-C, eq. 34
    kind: gain
    of: SIC
    over: SIC-free
    relative_to: of
    at: {metric: distinct_operations, snr_db: 20, pilot_db: 10}
    at_least: 0
    reason: The paper's count is 5120 operations against 18,448, for one channel and QPSK.
  - text: With the detections that both receivers share, the saving is under a tenth
    kind: gain
    of: SIC
    over: SIC-free
    relative_to: of
    at: {metric: operations, snr_db: 20, pilot_db: 10}
    at_most: 10
