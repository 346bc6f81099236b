# @package _global_
defaults:
  - override /study: ber
  - override /access: coexistence
  - override /channel: two_tap

title: Where decoding without SIC works, at 25 dB
source: Abela et al., Section III
summary: >-
  In our model, spreading keeps each stream's power on the other, so no split of the power makes
  both reliable without SIC. Fewer common symbols do.
trials: 2000
channel: {doppler_bins: [0, 0]}
waveform: {delay_bins: 256, doppler_bins: 1}
system: {antennas: 1, users: 1}
axes: {split_db: access.split_db}
sweep: {snr_db: 25, split_db: -21..21/3}
series:
  SIC-free, overlaid: {access.guard: 65}
  SIC-free, sparse: {access.layout: sparse, waveform.chirp_rate: 8}
  SIC-free, disjoint: {access: {layout: disjoint, guard: 65}}
  SIC-free, disjoint, Doppler: {access.layout: disjoint, channel.doppler_bins: [0, 1]}
  SIC-free, class guard, Doppler: {access: {layout: disjoint, class_guard: 1}, channel.doppler_bins: [0, 1]}
  SIC, overlaid: {access.guard: 65, receiver.sic: true}
figure:
  x: split_db
  labels:
    - The paper's frame
    - Seven common symbols
    - Disjoint classes
    - Disjoint classes under Doppler
    - Disjoint classes under Doppler with a guard
    - With SIC
quick: {trials: 400, sweep.split_db: [-3, 0, 9]}
readings:
  SNR:
    of the whole frame: {}
    of a private symbol: {access.snr_reference: private}
  Pilot's reference:
    the mean power: {}
    a private symbol: {access.pilot_reference: private}
claims:
  - text: Separate domains replace SIC, read as a BER below 0.02 at the best split of the power
    published: no SIC is needed
    kind: bound
    of: SIC-free, overlaid
    at: {split_db: -3}
    at_most: 0.02
    expect: not reproduced
    reason: The product of the two streams' signal-to-interference ratios is 3.1 dB at any split, so both cannot be high.
  - text: Separate domains replace SIC if there are only seven common symbols, 9 dB above the private ones
    kind: bound
    of: SIC-free, sparse
    at: {split_db: 9, metric: [ber_common, ber_private]}
    at_most: 0.02
  - text: Disjoint classes, which are orthogonal access, need no SIC
    kind: bound
    of: SIC-free, disjoint
    at: {split_db: 0}
    at_most: 0.02
