# @package _global_
defaults:
  - override /channel: ntn_tdl
  # At equal power the error rate does not depend on the owner of a bin, so one user has them all.
  - override /study: ber
  - override /access: sdma
  - override /optimizer: none

title: Uncoded QPSK on OTFS and OFDM with a known channel
source: Liu et al., Figs. 5a and 6a
trials: 2000
waveform: {delay_bins: 64, doppler_bins: 16}
system: {antennas: 1, users: 1}
sweep: {snr_db: 0..30/5, profile: [B, D], cfo: [0.25, 0.375, 0.5]}
series:
  OTFS: {waveform: otfs, receiver: lmmse}
  OFDM: {waveform: ofdm, receiver: one_tap}
  OFDM with LMMSE: {waveform: ofdm, receiver: lmmse}
figure: {panels: profile}
quick: {trials: 150, sweep.snr_db: [10, 30]}
claims:
  - text: OTFS has a lower BER than OFDM with one tap
    published: OTFS is lower
    kind: ordering
    of: [OFDM, OTFS]
    at: {snr_db: [10, 20, 30]}
  - text: The BER of OTFS does not depend on the offset
    published: unaffected
    kind: trend
    of: OTFS
    at: {snr_db: 10}
    along: cfo
    direction: flat
    tolerance: 1e-3
    expect: inconclusive
    reason: The change is a sixth of the tolerance, but a fade that was not drawn could exceed it.
  - text: OTFS is better on D than on B
    published: better on D
    kind: ordering
    of: [{profile: B}, {profile: D}]
    at: {series: OTFS, snr_db: 10}
  - text: The BER of OFDM with one tap rises with the offset
    published: rises
    kind: trend
    of: OFDM
    at: {snr_db: 30}
    along: cfo
    direction: rises
  - text: That floor is the receiver's, and LMMSE removes it
    place: control
    kind: bound
    of: OFDM with LMMSE
    at: {snr_db: 30}
    at_most: 2e-3
