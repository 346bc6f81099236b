# @package _global_
defaults:
  - override /access: coexistence
  - override /channel: two_tap

title: Where the lead of SIC over conventional RSMA comes from
source: Abela et al., Sections III and IV
summary: >-
  Chirps keep to their class of subcarriers. An embedded pilot needs the affine domain, unless the
  delays are known.
trials: 100
waveform: {delay_bins: 256, doppler_bins: 1}
system: {antennas: 1, users: 1}
receiver: {sic: true}
sweep: {snr_db: [0, 10, 16, 25]}
series:
  SIC, Doppler: {}
  Conventional, Doppler: {access.common: ofdm}
  SIC, delay only: &still {channel.doppler_bins: [0, 0], access.guard: 65}
  Conventional, delay only: {<<: *still, access.common: ofdm}
  SIC, embedded: {<<: *still, access.frame: embedded}
  SIC, embedded, frequency estimate: {<<: *still, access.frame: embedded, receiver.estimator: frequency}
  SIC, disjoint: &disjoint {channel.doppler_bins: [0, 0], access.layout: disjoint, receiver.knowledge: perfect}
  SIC-free, disjoint: {<<: *disjoint, receiver.sic: false}
  SIC, two users: {system.users: 2}
figure:
  metric: spectral_efficiency
  labels:
    SIC, embedded: Embedded pilot
    SIC, embedded, frequency estimate: Embedded pilot, estimated in frequency
    SIC, disjoint: Disjoint classes, SIC
    SIC-free, disjoint: Disjoint classes, SIC-free
    SIC, two users: Two users
quick: {trials: 20, sweep.snr_db: 16}
readings:
  Estimate in frequency:
    at the known delays: {}
    on each subcarrier:
      receiver.estimator: subcarrier
      for: ["SIC, embedded, frequency estimate"]
claims:
  - text: Classes of chirps map to classes of subcarriers, so disjoint classes do not disturb each other
    published: chirps keep to their class
    place: Section III-A
    kind: value
    of: {series: "SIC, disjoint", minus: "SIC-free, disjoint"}
    at: {snr_db: 25}
    value: 0
    tolerance: 0.01
  - text: An embedded pilot needs estimation in the affine domain
    expect: depends on the reading
    reason: >-
      A fit at the known delays ignores the embedded data, which looks like an echo at another
      delay.
    published: needed
    place: Section IV-A, eqs. 30 and 31
    kind: ordering
    of: ["SIC, embedded", "SIC, embedded, frequency estimate"]
    at: {snr_db: 16}
  - text: With SIC, coexistence leads under Doppler
    kind: ordering
    of: ["SIC, Doppler", "Conventional, Doppler"]
    at: {snr_db: [16, 25]}
  - text: Without Doppler, coexistence and conventional RSMA are level
    kind: value
    of: {series: "SIC, delay only", minus: "Conventional, delay only"}
    at: {snr_db: 16}
    value: 0
    tolerance: 0.1
  - text: Two users together get what one link gets, within 10%
    kind: gain
    of: SIC, two users
    over: SIC, Doppler
    at: {snr_db: [16, 25]}
    value: 0
    tolerance: 10
