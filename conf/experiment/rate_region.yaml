# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: two_user

title: Two-user rate regions under the dirty-paper capacity
source: Mao, Clerckx and Li, through snowztail's reproduction
trials: 1
channel: {angle_deg: 20, strength: 1}
system: {antennas: 4}
axes: {weights: objective.weights}
sweep:
  snr_db: 20
  weights: [
      [1, 0.001], [1, 0.1], [1, 0.1122], [1, 0.1259], [1, 0.1413], [1, 0.1585], [1, 0.1778],
      [1, 0.1995], [1, 0.2239], [1, 0.2512], [1, 0.2818], [1, 0.3162], [1, 0.3548], [1, 0.3981],
      [1, 0.4467], [1, 0.5012], [1, 0.5623], [1, 0.631], [1, 0.7079], [1, 0.7943], [1, 0.8913],
      [1, 1], [1, 1.122], [1, 1.259], [1, 1.413], [1, 1.585], [1, 1.778], [1, 1.995],
      [1, 2.239], [1, 2.512], [1, 2.818], [1, 3.162], [1, 3.548], [1, 3.981], [1, 4.467],
      [1, 5.012], [1, 5.623], [1, 6.31], [1, 7.079], [1, 7.943], [1, 8.913], [1, 10], [1, 1000]]
series:
  DPC: {study: capacity}
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  NOMA: {access: noma, access.order: best}
figure: {kind: region, x: weights, metric: weighted_sum_rate}
claims:
  - &floor
    text: RSMA reaches the reference's sum rate within 0.002
    published: "11.6864"
    basis: reference
    kind: bound
    of: RSMA
    at: {weights: "1, 1"}
    at_least: 11.6844
    exact: true
  - {<<: *floor, text: "SDMA reaches the reference's sum rate within 0.002", published: "9.8683", of: SDMA, at_least: 9.8663}
  - {<<: *floor, text: "NOMA reaches the reference's sum rate within 0.002", published: "8.6475", of: NOMA, at_least: 8.6455}
  - text: The capacity is the reference's, which may fall 0.46% short
    published: "12.5851"
    basis: reference
    kind: bound
    of: DPC
    at: {weights: "1, 1"}
    at_least: 12.585
    at_most: 12.643
    exact: true
  - text: At every weight RSMA lies between the capacity and SDMA
    published: RSMA is closest to DPC
    basis: reference
    kind: ordering
    of: [DPC, RSMA, SDMA]
    margin: -1e-4
    exact: true
