# @package _global_
defaults:
  - override /access: coexistence
  - override /channel: two_tap

title: Spectral efficiency of coexistence against conventional RSMA
source: Abela et al., Fig. 5a
summary: >-
  Conventional RSMA's 7.5 bit/s/Hz comes out if the SNR is that of a private symbol. The SIC-free
  rates are lower under our definition of spectral efficiency, which the paper leaves open.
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
      for: ["Conventional, perfect CSI", "Conventional, estimated CSI"]
  Conventional equaliser:
    LMMSE: {}
    one tap:
      receiver: one_tap
      for: ["Conventional, perfect CSI", "Conventional, estimated CSI"]
# A published value is accepted within 10%.
claims:
  - &value
    text: With perfect CSI, conventional RSMA reaches about 7.5 bit/s/Hz at 16 dB
    expect: depends on the reading
    published: about 7.5
    kind: value
    of: Conventional, perfect CSI
    at: {snr_db: 16}
    value: 7.5
    tolerance: 0.75
  - <<: *value
    text: With estimated CSI, conventional RSMA saturates at about 4.2 bit/s/Hz
    expect: not reproduced
    reason: >-
      The level follows from the estimation error, which the paper does not give. In our model it is
      set by data that Doppler carries into the pilot.
    published: about 4.2
    of: Conventional, estimated CSI
    at: {snr_db: 25}
    value: 4.2
    tolerance: 0.42
  - <<: *value
    text: With a clean pilot, the SIC-free scheme reaches 2.9 bit/s/Hz at 16 dB
    expect: not reproduced
    reason: >-
      The paper does not define its spectral efficiency, and ours counts the interference between
      the streams. Counting the QPSK bits that the frame holds, right or wrong, would give 2.9.
    published: "2.9"
    of: SIC-free, clean
    value: 2.9
    tolerance: 0.29
  - <<: *value
    text: With an embedded pilot, the SIC-free scheme reaches 5.5 bit/s/Hz at 16 dB
    expect: not reproduced
    reason: >-
      The paper does not define its spectral efficiency, and ours counts the interference between
      the streams. That interference does not fall as the SNR rises.
    published: "5.5"
    of: SIC-free, embedded
    value: 5.5
    tolerance: 0.55
  - text: Estimated CSI costs conventional RSMA 46.67% of its rate at 16 dB
    expect: depends on the reading
    published: 46.67%
    kind: gain
    of: Conventional, perfect CSI
    over: Conventional, estimated CSI
    relative_to: of
    at: {snr_db: 16}
    value: 46.67
    tolerance: 4.7
  - text: An embedded frame carries 89.66% more than a clean one
    expect: not reproduced
    reason: >-
      As we read eq. 22, the embedded frame adds one symbol to the 376 of the clean one.
    published: 89.66%
    kind: gain
    of: SIC-free, embedded
    over: SIC-free, clean
    at: {snr_db: 16}
    value: 89.66
    tolerance: 9
  - text: The SIC-free scheme beats conventional RSMA with estimated CSI
    expect: depends on the reading
    published: significantly
    kind: ordering
    of: ["SIC-free, embedded", "Conventional, estimated CSI"]
    at: {snr_db: 16}
  - text: With the SNR of the whole frame, no scheme passes the capacity
    kind: bound
    of: {divided_by: "Capacity, fading"}
    at: {series: ["Conventional, perfect CSI", "SIC-free, embedded"]}
    at_most: 1
