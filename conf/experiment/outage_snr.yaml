# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: max_min

title: How often a user falls below 1 bit/s/Hz, with two users on two antennas
trials: 1500
study: {outage_rate: 1}
sweep: {snr_db: 0..16/4}
access: {slots: optimal}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma}
  TDMA: {access: tdma}
  TDMA, equal slots: {access: tdma, access.slots: equal}
  One user on one antenna: {access: sdma, optimizer: mrt, trials: 5000, system: {users: 1, antennas: 1}}
figure: {metric: outage}
quick: {trials: 300, sweep.snr_db: [4, 8]}
claims:
  - text: One user on one antenna has the outage 1 - exp(-1/P), which at 8 dB is 0.147
    kind: value
    of: One user on one antenna
    at: {snr_db: 8}
    value: 0.1466
    tolerance: 0.025
  - text: RSMA is in outage less often than SDMA and TDMA
    kind: ordering
    of: [{}, {series: RSMA}]
    at: {series: [SDMA, TDMA], snr_db: [4, 8]}
  - text: At 0 dB, where levelling the rates makes both users fail, equal slots have less outage
    kind: ordering
    of: [RSMA, "TDMA, equal slots"]
    at: {snr_db: 0}
