# @package _global_
defaults:
  - override /channel: ntn_tdl
  - override /study: ber

title: BER of the active bins under the optimised allocation
source: Liu et al., introduction
trials: 100
waveform: {delay_bins: 64, doppler_bins: 16}
system: {antennas: 1, users: 4}
sweep: {snr_db: 0..20/5, profile: [B, D], cfo: 0.25}
series:
  DDMA: {access: ddma}
  Fixed: {access: scheduled, access.mode: fixed}
  Free: {access: scheduled, access.mode: free}
figure: {panels: profile}
quick: {trials: 20, sweep.snr_db: [5, 15]}
claims:
  - &better
    text: At low SNR the allocation also improves the BER, on the bins that it leaves on
    published: improves BER (not plotted)
    kind: ordering
    of: [DDMA, Free]
    at: {snr_db: [0, 5]}
  - <<: *better
    text: On B, so does power control on a fixed map
    of: [DDMA, Fixed]
    at: {profile: B, snr_db: [0, 5, 10]}
  - <<: *better
    text: It does at 15 dB too
    at: {snr_db: 15}
    expect: not reproduced
    reason: Water-filling keeps weak bins for their rate, and QPSK on those sets a floor.
