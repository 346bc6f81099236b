# @package _global_
defaults:
  - override /access: coexistence
  - override /channel: two_tap

title: Spectral efficiency of coexistence against conventional RSMA
source: Abela et al., Fig. 5a
trials: 200
waveform: {delay_bins: 256, doppler_bins: 1}
system: {antennas: 1, users: 1}
sweep: {snr_db: [0, 5, 10, 15, 16, 20, 25]}
series:
  Conventional, perfect CSI: {access.common: ofdm, receiver: {sic: true, knowledge: perfect}}
  Conventional, estimated CSI: {access.common: ofdm, receiver.sic: true}
  SIC-free, clean: {}
  SIC-free, embedded: {access.frame: embedded}
  Capacity, fading: {study: capacity, access: sdma}
  Capacity, AWGN: {study: capacity, access: sdma, channel: awgn}
figure: {metric: spectral_efficiency}
quick: {trials: 40, sweep.snr_db: [0, 16, 25]}
# A published value is accepted within 10%.
claims:
  - &value
    text: Conventional RSMA with perfect CSI at 16 dB
    published: about 7.5
    kind: value
    of: Conventional, perfect CSI
    at: {snr_db: 16}
    value: 7.5
    tolerance: 0.75
    expect: not reproduced
    reason: One antenna carries at most 5.35 bit/s/Hz at 16 dB, and 4.66 in this fading.
  - <<: *value
    text: With estimated CSI it saturates at
    published: about 4.2
    of: Conventional, estimated CSI
    at: {snr_db: 25}
    value: 4.2
    tolerance: 0.42
    reason: The paper defines no estimation error. Here Doppler leaks data into the pilot.
  - <<: *value
    text: SIC-free with a clean pilot at 16 dB
    published: "2.9"
    of: SIC-free, clean
    value: 2.9
    tolerance: 0.29
    reason: The streams share dimensions and disturb each other. 2.9 is the frame's raw QPSK load.
  - <<: *value
    text: SIC-free with an embedded pilot at 16 dB
    published: "5.5"
    of: SIC-free, embedded
    value: 5.5
    tolerance: 0.55
  - text: Estimated CSI costs conventional RSMA, at 16 dB
    published: 46.67%
    kind: gain
    of: Conventional, perfect CSI
    over: Conventional, estimated CSI
    relative_to: of
    at: {snr_db: 16}
    value: 46.67
    tolerance: 4.7
    expect: not reproduced
    reason: The loss depends on the pilot, which the paper leaves open. Its own 7.5 and 4.2 give 44%.
  - text: Embedded is above clean by
    published: 89.66%
    kind: gain
    of: SIC-free, embedded
    over: SIC-free, clean
    at: {snr_db: 16}
    value: 89.66
    tolerance: 9
    expect: not reproduced
    reason: The embedded frame adds one symbol to 376.
  - text: SIC-free beats conventional RSMA with estimated CSI
    published: significantly
    kind: ordering
    of: ["SIC-free, embedded", "Conventional, estimated CSI"]
    at: {snr_db: 16}
    expect: not reproduced
    reason: Spreading keeps the common stream's power on the private subcarriers.
  - text: No scheme passes the capacity
    place: control
    kind: bound
    of: {divided_by: "Capacity, fading"}
    at: {series: ["Conventional, perfect CSI", "SIC-free, embedded"]}
    at_most: 1
