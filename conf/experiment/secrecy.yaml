# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: secrecy_rate

title: Two users on two antennas, and one eavesdropper
trials: 60
sweep: {snr_db: [0, 10, 20, 30]}
series:
  RSMA: {access: rsma}
  RSMA, common stream as noise (optimistic): {access: rsma, objective.shared: noise}
  SDMA: {access: sdma}
  NOMA: {access: noma, access.order: best}
quick: {trials: 5, sweep.snr_db: 20}
claims:
  - text: RSMA is at least as good as SDMA and NOMA
    kind: ordering
    of: [{series: RSMA}, {}]
    at: {series: [SDMA, NOMA]}
    margin: -0.02
  - text: From 20 dB on, counting the common stream as the eavesdropper's noise overstates RSMA
    kind: ordering
    of: ["RSMA, common stream as noise (optimistic)", RSMA]
    at: {snr_db: [20, 30]}
