# @package _global_
defaults:
  - override /channel: ntn_tdl

title: Four maps of delay-Doppler bins, physically and by the printed formula
source: Liu et al., Fig. 3
summary: >-
  By the paper's eq. 23, the rates level off sooner on profile B, and the maps differ. DDoIDMA is
  last on D under a common offset.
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
readings:
  Doppler:
    a common offset: {}
    a spread: {channel.doppler: spread}
claims:
  - text: On B the rate levels off, so it gains less from 30 to 40 dB than from 0 to 10 dB
    published: a plateau at high SNR
    place: Fig. 3a
    kind: ordering
    of: [{snr_db: 10, minus: {snr_db: 0}}, {snr_db: 40, minus: {snr_db: 30}}]
    at: {series: "DDMA, eq. 23", profile: B}
  - text: The rate levels off sooner on profile B than on D
    published: more obvious on B
    kind: ordering
    of:
      - {profile: B, snr_db: 10, divided_by: {snr_db: 40}}
      - {profile: D, snr_db: 10, divided_by: {snr_db: 40}}
    at: {series: "DDMA, eq. 23"}
  - text: On D the rate grows with the SNR
    published: a linear increase, over a range that the text does not give
    place: Fig. 3b
    kind: trend
    of: DDMA, eq. 23
    at: {profile: D}
    along: snr_db
    between: [0, 10, 20, 30]
    direction: rises
  - text: On D, the other three maps are above DDoIDMA
    expect: depends on the reading
    published: DDoIDMA is worst
    place: Fig. 3b
    kind: ordering
    of: [{}, {series: "DDoIDMA, eq. 23"}]
    at: {series: ["DDMA, eq. 23", "DoDMA, eq. 23", "DDoDMA, eq. 23"], profile: D, snr_db: 20}
  - text: On profile B the maps differ, as DDMA and DDoIDMA show
    published: marked differences
    place: Fig. 3a
    kind: gain
    of: DDMA, eq. 23
    over: DDoIDMA, eq. 23
    at: {profile: B, snr_db: 20}
    at_least: 0
  - text: If all symbols reach a user through its own paths, as on a downlink, the maps are equal
    kind: value
    of: {series: DDMA, minus: DDoIDMA}
    at: {snr_db: 20}
    value: 0
    tolerance: 1e-6
  - text: On D too the echoes end the growth, to under 0.02 bit a doubling beyond 30 dB
    kind: slope
    of: DDMA
    at: {profile: D}
    along: snr_db
    between: [30, 40]
    at_most: 0.02
