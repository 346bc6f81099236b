# @package _global_
title: Two and four users on two antennas
source: Xu et al., Fig. 6
summary: >-
  RSMA leads with two users and with four. Each of the four published gains comes out under some
  reading, though no one reading gives all four.
trials: 100
precoding: {subcarriers: null}
csit: {samples: 1000}
axes: {users: system.users}
sweep: {snr_db: 0..30/5, rho: 0.7, users: [2, 4]}
series:
  RSMA, perfect CSIT: {access: rsma}
  SDMA, perfect CSIT: {access: sdma}
  NOMA, perfect CSIT: {access: noma}
  RSMA, imperfect CSIT: {access: rsma, csit: gauss_markov}
  SDMA, imperfect CSIT: {access: sdma, csit: gauss_markov}
  NOMA, imperfect CSIT: {access: noma, csit: gauss_markov}
figure: {panels: users}
quick: {trials: 20, sweep.snr_db: [10, 20]}
readings:
  CSIT error:
    a correlation: {}
    as printed: {csit: path_gain, for: ["RSMA, imperfect CSIT", "SDMA, imperfect CSIT", "NOMA, imperfect CSIT"]}
  Baselines' design:
    robust: {}
    on the estimate:
      optimizer.robust: false
      for: ["SDMA, imperfect CSIT", "NOMA, imperfect CSIT"]
  Baselines' start:
    searched: {}
    matched beams:
      optimizer.start: matched
      for: ["SDMA, perfect CSIT", "NOMA, perfect CSIT", "SDMA, imperfect CSIT", "NOMA, imperfect CSIT"]
  Delays:
    short: {}
    up to a symbol: {channel: {direct_delay_symbols: 1, scattered_delay_symbols: 1}}
claims:
  - &perfect
    text: With two users and perfect CSIT, RSMA gains 6.56% over SDMA at 20 dB
    published: 6.56%
    kind: gain
    of: RSMA, perfect CSIT
    over: SDMA, perfect CSIT
    relative_to: of
    at: {snr_db: 20, users: 2}
    value: 6.56
    published_draws: 100
  - <<: *perfect
    text: With four users and perfect CSIT, RSMA gains 4.83% over SDMA at 20 dB
    expect: depends on the reading
    published: 4.83%
    at: {snr_db: 20, users: 4}
    value: 4.83
  - &imperfect
    <<: *perfect
    text: With two users and imperfect CSIT, RSMA gains 15.50% over SDMA at 20 dB
    expect: depends on the reading
    published: 15.50%
    of: RSMA, imperfect CSIT
    over: SDMA, imperfect CSIT
    value: 15.5
  - <<: *imperfect
    text: With four users and imperfect CSIT, RSMA gains 11.97% over SDMA at 20 dB
    published: 11.97%
    at: {snr_db: 20, users: 4}
    value: 11.97
  - text: RSMA leads when overloaded
    published: RSMA is best
    kind: ordering
    of: [{series: "RSMA, imperfect CSIT"}, {}]
    at: {series: ["SDMA, imperfect CSIT", "NOMA, imperfect CSIT"], snr_db: 20, users: 4}
