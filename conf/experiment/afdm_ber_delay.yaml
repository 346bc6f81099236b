# @package _global_
defaults:
  - override /study: ber
  - override /access: coexistence
  - override /channel: two_tap

title: BER of coexistence on two taps without Doppler
source: Abela et al., Fig. 6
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
  - text: A pilot of 15 dB cuts the BER with SIC at 20 dB by
    published: 40%
    kind: gain
    of: {pilot_db: 10}
    over: {pilot_db: 15}
    relative_to: of
    at: {series: SIC, snr_db: 20}
    value: 40
    tolerance: 15
    expect: not reproduced
    reason: Against the mean power, 10 dB is already a good pilot. See afdm_ber_controls for the other reading.
  - text: Doing without SIC saves much work, read as a quarter or more
    published: much lower complexity
    place: eq. 34
    kind: gain
    of: SIC
    over: SIC-free
    relative_to: of
    at: {metric: operations, snr_db: 20, pilot_db: 10}
    at_least: 25
    expect: not reproduced
    reason: With the two detections that it needs too, the SIC-free receiver takes 17408 against 18448.
