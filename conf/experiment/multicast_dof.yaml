# @package _global_
defaults:
  - override /waveform: narrowband
  - override /channel: rayleigh
  - override /objective: max_min
  - override /csit: scaled

title: Slopes of the max-min rate against the degrees of freedom
source: Yin and Clerckx, as used by Yin et al.
trials: 40
system: {users: 6, groups: [2, 2, 2]}
axes: {antennas: system.antennas}
sweep: {snr_db: [50, 60, 70], alpha: [0.8, 0.6], antennas: [6, 4]}
series:
  RSMA: {access: rsma}
  SDMA: {access: sdma}
  RSMA, alpha 0.3: {access: rsma, csit.alpha: 0.3, system.antennas: 4}
  RSMA, groups of 1 to 3: {access: rsma, csit.alpha: 0.8, system: {antennas: 4, groups: [1, 2, 3]}}
  SDMA, groups of 1 to 3: {access: sdma, csit.alpha: 0.8, system: {antennas: 4, groups: [1, 2, 3]}}
figure:
  panels: antennas
  labels: {"RSMA, alpha 0.3": 'RSMA, $\alpha$ = 0.3'}
quick: {trials: 6, sweep.snr_db: [50, 70], sweep.alpha: 0.6}
claims:
  - &slope
    text: With 6 antennas and alpha 0.8, RSMA has 0.867 degrees of freedom
    published: "0.867"
    basis: reference
    kind: slope
    of: RSMA
    at: {antennas: 6, alpha: 0.8}
    along: snr_db
    between: [50, 70]
    value: 0.867
    tolerance: 0.08
  - <<: *slope
    text: With 6 antennas and alpha 0.8, SDMA has 0.8 degrees of freedom
    published: "0.8"
    of: SDMA
    at: {antennas: 6, alpha: 0.8}
    value: 0.8
  - <<: *slope
    text: With 6 antennas and alpha 0.6, RSMA has 0.733 degrees of freedom
    published: "0.733"
    of: RSMA
    at: {antennas: 6, alpha: 0.6}
    value: 0.733
  - <<: *slope
    text: With 6 antennas and alpha 0.6, SDMA has 0.6 degrees of freedom
    published: "0.6"
    of: SDMA
    at: {antennas: 6, alpha: 0.6}
    value: 0.6
  - <<: *slope
    text: With 4 antennas and alpha 0.8, RSMA has 0.5 degrees of freedom
    published: "0.5"
    of: RSMA
    at: {antennas: 4, alpha: 0.8}
    value: 0.5
  - <<: *slope
    text: With 4 antennas and alpha 0.8, SDMA has 0 degrees of freedom
    published: "0"
    of: SDMA
    at: {antennas: 4, alpha: 0.8}
    value: 0
  - <<: *slope
    text: With 4 antennas and alpha 0.6, RSMA has 0.5 degrees of freedom
    published: "0.5"
    of: RSMA
    at: {antennas: 4, alpha: 0.6}
    value: 0.5
  - <<: *slope
    text: With 4 antennas and alpha 0.6, SDMA has 0 degrees of freedom
    published: "0"
    of: SDMA
    at: {antennas: 4, alpha: 0.6}
    value: 0
  - {<<: *slope, text: "With 4 antennas and alpha 0.3, RSMA has 0.433 degrees of freedom", published: "0.433", of: "RSMA, alpha 0.3", at: {}, value: 0.433}
  - {<<: *slope, text: "With unequal groups, RSMA has 0.5 degrees of freedom", published: "0.5", of: "RSMA, groups of 1 to 3", at: {}, value: 0.5}
  - {<<: *slope, text: "With unequal groups, SDMA has 0.4 degrees of freedom", published: "0.4", of: "SDMA, groups of 1 to 3", at: {}, value: 0.4}
