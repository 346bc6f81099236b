# @package _global_
defaults:
  - override /access: coexistence
  - override /channel: two_tap

title: What SIC adds to coexistence
source: Abela et al., Fig. 5b
summary: >-
  SIC raises the spectral efficiency, by at least as much as published. The levels are lower under
  our definition.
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
readings:
  SNR:
    of the whole frame: {}
    of a private symbol: {access.snr_reference: private}
  Pilot's reference:
    the mean power: {}
    a private symbol: {access.pilot_reference: private}
claims:
  - text: SIC raises the spectral efficiency
    published: significantly
    kind: ordering
    of: ["SIC, clean", "SIC-free, clean"]
    at: {snr_db: 16}
  - text: With a clean pilot at 16 dB, SIC raises the spectral efficiency by 30 to 40%
    expect: not reproduced
    reason: >-
      SIC gains more than was published, because without it the private stream lies below the common
      one's interference.
    published: 30 to 40%
    kind: gain
    of: SIC, clean
    over: SIC-free, clean
    at: {snr_db: 16}
    at_least: 30
    at_most: 40
  - text: With an embedded pilot at 16 dB, SIC raises the spectral efficiency by nearly half
    expect: depends on the reading
    published: nearly 50%
    kind: gain
    of: SIC, embedded
    over: SIC-free, embedded
    at: {snr_db: 16}
    at_least: 40
    at_most: 55
  - text: With SIC and an embedded pilot, the spectral efficiency at 16 dB is above 7 bit/s/Hz
    expect: not reproduced
    reason: >-
      Under our definition the common stream hears the private one as noise, and the estimate's
      error limits the rest. With the SNR of the whole frame, the capacity is 4.66 bit/s/Hz.
    published: above 7
    kind: bound
    of: SIC, embedded
    at: {snr_db: 16}
    at_least: 7
