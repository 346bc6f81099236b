# @package _global_
defaults:
  - override /channel: ntn_tdl
  - override /study: ber

title: BER of the active bins under the optimised allocation
source: Liu et al., Section I
summary: >-
  The allocation lowers the BER, provided that the bins which it empties carry no symbols.
trials: 100
waveform: {delay_bins: 64, doppler_bins: 16}
system: {antennas: 1, users: 4}
sweep: {snr_db: 0..20/5, profile: [B, D], cfo: 0.25}
series:
  DDMA: {access: ddma}
  Fixed: {access: scheduled, access.mode: fixed}
  Free: {access: scheduled, access.mode: free}
  # The CCP takes most of a minute a draw at full size. This grid has the same taps.
  DDMA, 16 x 4: &small
    access: ddma
    waveform: {delay_bins: 16, doppler_bins: 4}
    channel: {delay_spread_ns: 4000, speed_kmh: 2000}
    trials: 40
    study.frames: 16
    sweep.snr_db: [0, 5]
  CCP, 16 x 4: {<<: *small, access: scheduled, optimizer: ccp}
figure:
  panels: profile
  series: [DDMA, "CCP, 16 x 4", Fixed, Free]
  labels: [DDMA, The paper's CCP (16 x 4), Water-filling on DDMA, Water-filling and scheduling]
quick: {trials: 20, sweep.snr_db: [5, 15], only: [DDMA, Fixed, Free]}
readings:
  Doppler:
    a common offset: {}
    a spread: {channel.doppler: spread}
  # The CCP leaves some bins with next to no power, and water-filling sets those to exactly 0.
  Emptied bins:
    carry symbols: {}
    carry none: {optimizer: waterfilling, access.mode: fixed, for: ["CCP, 16 x 4"]}
claims:
  - text: At low SNR the allocation also lowers the BER
    expect: depends on the reading
    reason: >-
      The CCP leaves some bins with next to no power, where half the bits are wrong. The second
      reading switches those off, by water-filling on the same map.
    published: improves the BER, especially in hard conditions
    kind: ordering
    of: ["DDMA, 16 x 4", "CCP, 16 x 4"]
    at: {profile: B}
  - text: At low SNR, water-filling with scheduling lowers the BER
    kind: ordering
    of: [DDMA, Free]
    at: {snr_db: [0, 5]}
  - text: At low SNR on profile B, water-filling on a fixed map lowers the BER
    kind: ordering
    of: [DDMA, Fixed]
    at: {profile: B, snr_db: [0, 5, 10]}
  - text: At 15 dB on D scheduling raises the BER, since it keeps weak bins for their rate
    kind: ordering
    of: [Free, DDMA]
    at: {profile: D, snr_db: 15}
