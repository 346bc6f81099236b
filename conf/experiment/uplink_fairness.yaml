# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: max_min

title: The weakest of three users that send to a base with two antennas
trials: 200
system: {direction: uplink, antennas: 2, users: 3}
sweep: {snr_db: [0, 5, 10, 15, 20, 25, 30]}
series:
  Capacity: {study: capacity}
  RSMA: {access: rsma}
  NOMA: {access: noma}
  SDMA: {access: sdma}
  TDMA: {access: tdma, access.slots: optimal}
quick: {trials: 16, sweep.snr_db: [10, 30]}
claims:
  - text: Split users reach the capacity region without time sharing, within 0.5%
    basis: reference
    published: every point of the region
    place: Rimoldi and Urbanke, "A rate-splitting approach to the Gaussian multiple-access channel"
    kind: gain
    of: RSMA
    over: Capacity
    value: 0
    tolerance: 0.5
  - text: RSMA is ahead of NOMA with its best order and powers, and NOMA is ahead of SDMA
    kind: ordering
    of: [RSMA, NOMA, SDMA]
  - text: RSMA is ahead of TDMA with its best slots
    kind: ordering
    of: [RSMA, TDMA]
