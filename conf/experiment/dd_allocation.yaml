# @package _global_
defaults:
  - override /channel: ntn_tdl

title: Power allocation and scheduling against the fixed maps
source: Liu et al., Fig. 7
summary: >-
  The CCP beats the fixed maps and eases their saturation. We find its gain larger on B than on D.
trials: 40
waveform: {delay_bins: 64, doppler_bins: 16}
system: {antennas: 1, users: 4}
sweep: {snr_db: 0..30/5, profile: [B, D], cfo: 0.25}
series:
  DDMA: {access: ddma}
  DoDMA: {access: dodma}
  DDoDMA: {access: ddodma}
  DDoIDMA: {access: ddoidma}
  Fixed: {access: scheduled, access.mode: fixed}
  Free: {access: scheduled, access.mode: free}
  # The CCP takes most of a minute a draw at full size. This grid has the same taps.
  Fixed, 16 x 4: &small
    access: scheduled
    access.mode: fixed
    waveform: {delay_bins: 16, doppler_bins: 4}
    channel: {delay_spread_ns: 4000, speed_kmh: 2000}
  CCP, 16 x 4: {<<: *small, access.mode: free, optimizer: ccp}
  DDMA, 16 x 4:
    access: ddma
    waveform: {delay_bins: 16, doppler_bins: 4}
    channel: {delay_spread_ns: 4000, speed_kmh: 2000}
figure:
  panels: profile
  series: [DDMA, DoDMA, DDoDMA, DDoIDMA, "CCP, 16 x 4", Fixed, Free]
  labels:
    CCP, 16 x 4: The paper's CCP (16 x 4)
    Fixed: Water-filling on DDMA
    Free: Water-filling and scheduling
quick: {trials: 8, sweep.snr_db: [20, 30]}
readings:
  Doppler:
    a common offset: {}
    a spread: {channel.doppler: spread}
claims:
  - text: The CCP beats a fixed map at equal power
    published: above all four maps
    kind: ordering
    of: ["CCP, 16 x 4", "DDMA, 16 x 4"]
    at: {snr_db: [20, 30]}
  - text: The CCP eases the saturation of the rate
    published: less saturation
    kind: ordering
    of:
      - {series: "CCP, 16 x 4", snr_db: 30, minus: {snr_db: 20}}
      - {series: "DDMA, 16 x 4", snr_db: 30, minus: {snr_db: 20}}
  - text: The CCP's gain is larger on profile D than on B
    expect: not reproduced
    reason: >-
      B has the stronger echoes, so its fixed maps level off at a third of the rate on D, and
      switching bins off gains more there. We optimise the SINR of the paper's eq. 18, and not of
      its eq. 23, on 16 x 4 bins.
    published: larger on D
    kind: ordering
    of: [{profile: D, minus: "DDMA, 16 x 4"}, {profile: B, minus: "DDMA, 16 x 4"}]
    at: {series: "CCP, 16 x 4", snr_db: 20}
  - text: Water-filling beats the fixed maps, and scheduling adds to it
    kind: ordering
    of: [Free, Fixed, DDMA]
    at: {snr_db: [10, 20, 30]}
  - text: Water-filling on the CCP's starting map is no worse than the CCP
    kind: ordering
    of: ["Fixed, 16 x 4", "CCP, 16 x 4"]
    at: {snr_db: [20, 30]}
    margin: -0.01
  - text: The best schedule favours one user, with a Jain index below 0.6
    kind: bound
    of: {series: Free, metric: jain_index}
    at: {snr_db: 20}
    at_most: 0.6
