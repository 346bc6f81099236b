# @package _global_
defaults:
  - override /channel: ntn_tdl

title: Four maps of delay-Doppler bins, physically and by the printed formula
source: Liu et al., Fig. 3
trials: 400
waveform: {delay_bins: 64, doppler_bins: 16}
system: {antennas: 1, users: 4}
sweep: {snr_db: -10..40/5, profile: [B, D], cfo: 0.25}
series:
  DDMA: {access: ddma}
  DoDMA: {access: dodma}
  DDoDMA: {access: ddodma}
  DDoIDMA: {access: ddoidma}
  DDMA, eq. 23: {access: ddma, receiver.mui: printed}
  DoDMA, eq. 23: {access: dodma, receiver.mui: printed}
  DDoDMA, eq. 23: {access: ddodma, receiver.mui: printed}
  DDoIDMA, eq. 23: {access: ddoidma, receiver.mui: printed}
figure: {panels: profile}
quick: {trials: 100, sweep.snr_db: [0, 20, 30, 40]}
claims:
  - text: The rate saturates
    published: saturates
    kind: slope
    of: DDMA
    along: snr_db
    between: [30, 40]
    at_most: 0.02
  - text: It does so sooner on B, which has no line of sight
    published: sooner on B
    kind: ordering
    of:
      - {profile: B, snr_db: 10, divided_by: {snr_db: 40}}
      - {profile: D, snr_db: 10, divided_by: {snr_db: 40}}
    at: {series: DDMA}
  - text: On D it goes on growing, by a quarter of a bit or more for each doubling of the power
    published: grows linearly
    kind: slope
    of: DDMA
    at: {profile: D}
    along: snr_db
    between: [20, 30]
    at_least: 0.25
    expect: not reproduced
    reason: The echoes are only 9 dB below the wanted path, so the growth ends near 10 dB.
  - text: On D, DDoIDMA is worst (physical SINR)
    published: DDoIDMA is worst
    kind: ordering
    of: [DDMA, DDoIDMA]
    at: {profile: D, snr_db: 20}
    expect: not reproduced
    reason: On a downlink all symbols reach a user through its own paths, so all maps are equal.
  - text: On D, DDoIDMA is worst (printed formula)
    published: DDoIDMA is worst
    kind: ordering
    of: ["DDMA, eq. 23", "DDoDMA, eq. 23", "DoDMA, eq. 23", "DDoIDMA, eq. 23"]
    at: {profile: D, snr_db: 20}
  - text: On B the maps differ markedly, read as 15% or more (printed formula)
    published: marked differences
    kind: gain
    of: DDMA, eq. 23
    over: DDoIDMA, eq. 23
    at: {profile: B, snr_db: 20}
    at_least: 15
    expect: not reproduced
    reason: Without a line of sight a user's own echoes are as strong as the others' interference.
