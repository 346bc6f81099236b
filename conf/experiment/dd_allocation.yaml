# @package _global_
defaults:
  - override /channel: ntn_tdl

title: Power allocation and scheduling against the fixed maps
source: Liu et al., Fig. 7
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
figure: {panels: profile}
quick: {trials: 8, sweep.snr_db: [20, 30]}
claims:
  - text: Optimising beats the fixed maps
    published: above all OMA schemes
    kind: ordering
    of: [Free, Fixed, DDMA]
    at: {snr_db: [10, 20, 30]}
  - text: It eases the saturation
    published: less saturation
    kind: ordering
    of:
      - {series: Fixed, snr_db: 30, minus: {snr_db: 20}}
      - {series: DDMA, snr_db: 30, minus: {snr_db: 20}}
  - text: The gain is larger on D
    published: larger on D
    kind: ordering
    of: [{profile: D, minus: DDMA}, {profile: B, minus: DDMA}]
    at: {series: [Fixed, Free], snr_db: 20}
    expect: not reproduced
    reason: B has the stronger echoes, so it gains more when bins are switched off.
  - text: Water-filling on the CCP's starting map is no worse than the CCP
    place: control
    kind: ordering
    of: ["Fixed, 16 x 4", "CCP, 16 x 4"]
    at: {snr_db: [20, 30]}
    margin: -0.01
  - text: The free optimum favours one user, with a Jain index below 0.6
    place: control
    kind: bound
    of: {series: Free, metric: jain_index}
    at: {snr_db: 20}
    at_most: 0.6
