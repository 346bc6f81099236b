# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: cell
  - override /objective: energy_efficiency

title: Energy efficiency in a cell, with 1 W for the circuits
trials: 100
system: {antennas: 2, users: 2}
channel: {radius_m: 200, correlation: 0.8}
objective: {circuit_power: 1, amplifier_efficiency: 0.35}
sweep: {power_dbm: 5..40/5}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma}
  TDMA: {access: tdma, access.slots: optimal}
  SDMA, zero-forcing: {access: sdma, optimizer: rzf}
figure: {x_label: Power limit (dBm), y_label: Energy efficiency (bit/s/Hz per W)}
quick: {trials: 12, sweep.power_dbm: [10, 40]}
claims:
  - text: The efficiency levels off, since more power would not pay
    kind: trend
    of: RSMA
    along: power_dbm
    between: [35, 40]
    direction: flat
    tolerance: 0.01
  - text: At a limit of 40 dBm the design uses less than a tenth of it
    kind: bound
    of: {series: RSMA, metric: transmit_power}
    at: {power_dbm: 40}
    at_most: 1
  - text: Once the limit no longer binds, RSMA is more efficient than each of the others
    kind: ordering
    of: [{series: RSMA}, {}]
    at: {series: [SDMA, NOMA, TDMA, "SDMA, zero-forcing"], power_dbm: 40}
