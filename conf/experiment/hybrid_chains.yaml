# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: max_min
  - override /precoding: hybrid

title: Four users on sixteen antennas, behind a few RF chains
trials: 24
system: {antennas: 16, users: 4}
axes: {chains: precoding.rf_chains}
sweep: {snr_db: 10, chains: [1, 2, 3, 4, 8]}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  RSMA, subarrays: {access: rsma, precoding.connection: partial}
  SDMA, subarrays: {access: sdma, precoding.connection: partial}
  SDMA, digital: {access: sdma, precoding: digital}
  TDMA, digital: {access: tdma, access.slots: optimal, precoding: digital}
figure: {x: chains, x_label: RF chains}
quick: {trials: 3, sweep.chains: [2, 8]}
claims:
  - text: With fewer chains than users, RSMA is ahead of SDMA
    kind: ordering
    of: [RSMA, SDMA]
    at: {chains: [1, 2, 3]}
  - text: With one chain, taking turns on a digital array is ahead of RSMA
    kind: ordering
    of: ["TDMA, digital", RSMA]
    at: {chains: 1}
  - text: With twice as many chains as streams, SDMA has the rate of a digital array
    kind: value
    of: {series: SDMA, minus: "SDMA, digital"}
    at: {chains: 8}
    value: 0
    tolerance: 1e-3
  - text: A full network of phase shifters is ahead of subarrays
    kind: ordering
    of: [SDMA, "SDMA, subarrays"]
    at: {chains: [4, 8]}
