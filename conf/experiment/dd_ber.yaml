# @package _global_
defaults:
  - override /channel: ntn_tdl
  # At equal power the error rate does not depend on the owner of a bin, so one user has them all.
  - override /study: ber
  - override /access: sdma
  - override /optimizer: none

title: Uncoded QPSK on OTFS and OFDM with a known channel
source: Liu et al., Figs. 5a and 6a
summary: >-
  OTFS has the lower BER, is robust to the offset, and leads by more on D.
trials: 2000
# As in the paper, OFDM has one prefix for the frame and leaves the offset in.
waveform: {delay_bins: 64, doppler_bins: 16, prefix: frame}
receiver: {remove_doppler: false}
system: {antennas: 1, users: 1}
sweep: {snr_db: 0..30/5, profile: [B, D], cfo: [0.25, 0.375, 0.5]}
series:
  OTFS: {waveform: otfs, receiver: lmmse}
  OFDM: {waveform: ofdm, receiver: one_tap}
  OFDM with LMMSE: {waveform: ofdm, receiver: lmmse}
figure: {panels: profile}
quick: {trials: 150, sweep.snr_db: [10, 30]}
readings:
  Doppler:
    a common offset: {}
    a spread: {channel.doppler: spread}
claims:
  - text: OTFS has a lower BER than OFDM with one tap
    published: OTFS is lower
    kind: ordering
    of: [OFDM, OTFS]
    at: {snr_db: [10, 30], cfo: [0.25, 0.5]}
  - text: The BER of OFDM with one tap rises with the offset
    published: rises
    kind: trend
    of: OFDM
    at: {snr_db: 30}
    along: cfo
    direction: rises
  - text: The BER of OTFS is robust to the offset, read as moving by under a tenth as much as OFDM's
    published: robust
    kind: value
    of:
      series: OTFS
      cfo: 0.5
      minus: {cfo: 0.25}
      divided_by: {series: OFDM, minus: {cfo: 0.25}}
    at: {snr_db: 30}
    value: 0
    tolerance: 0.1
  - text: The advantage of OTFS, as a ratio of BERs, is larger on D
    published: more pronounced on D
    kind: ordering
    of: [{profile: B, divided_by: OFDM}, {profile: D, divided_by: OFDM}]
    at: {series: OTFS, snr_db: 10, cfo: [0.25, 0.5]}
  - text: OFDM's floor is the receiver's, and LMMSE removes it
    kind: bound
    of: OFDM with LMMSE
    at: {snr_db: 30}
    at_most: 2e-3
