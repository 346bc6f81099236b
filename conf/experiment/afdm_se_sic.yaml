# @package _global_
defaults:
  - override /access: coexistence
  - override /channel: two_tap

title: What SIC adds to coexistence
source: Abela et al., Fig. 5b
trials: 200
waveform: {delay_bins: 256, doppler_bins: 1}
system: {antennas: 1, users: 1}
sweep: {snr_db: [0, 5, 10, 15, 16, 20, 25]}
series:
  SIC-free, clean: {}
  SIC-free, embedded: {access.frame: embedded}
  SIC, clean: {receiver.sic: true}
  SIC, embedded: {receiver.sic: true, access.frame: embedded}
  Capacity, fading: {study: capacity, access: sdma}
  Capacity, AWGN: {study: capacity, access: sdma, channel: awgn}
figure: {metric: spectral_efficiency}
quick: {trials: 40, sweep.snr_db: [0, 16]}
claims:
  - text: SIC raises the spectral efficiency
    published: significantly
    kind: ordering
    of: ["SIC, clean", "SIC-free, clean"]
  - text: By how much, at 16 dB
    published: 30 to 50%
    kind: gain
    of: SIC, clean
    over: SIC-free, clean
    at: {snr_db: 16}
    at_least: 30
    at_most: 50
    expect: not reproduced
    reason: Without SIC the private stream is below the common one's power, so SIC adds more.
  - text: SIC with an embedded pilot at 16 dB
    published: above 7
    kind: bound
    of: SIC, embedded
    at: {snr_db: 16}
    at_least: 7
    expect: not reproduced
    reason: One antenna carries at most 5.35 bit/s/Hz at 16 dB, and 4.66 in this fading.
