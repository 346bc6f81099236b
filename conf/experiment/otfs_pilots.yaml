# @package _global_
defaults:
  - override /study: ber
  - override /access: sdma
  - override /optimizer: none
  - override /channel: tdl

title: An embedded pilot on OTFS, from too weak to too costly
trials: 300
system: {antennas: 1, users: 1}
waveform: {delay_bins: 64, doppler_bins: 16}
channel: {speed_kmh: 500}
sweep: {snr_db: 15, profile: EVA, pilot_db: 5..35/5}
series:
  Estimated, fractional: {receiver.knowledge: estimated}
  Estimated, whole: {receiver.knowledge: estimated, channel.fractional: false}
  Known paths, whole: {receiver: {knowledge: estimated, estimator: known_paths}, channel.fractional: false}
  Known channel, fractional: {}
  Known channel, whole: {channel.fractional: false}
figure: {x: pilot_db, metric: [ber, nmse], panels: metric}
quick: {trials: 20, sweep.pilot_db: [10, 25, 35]}
claims:
  - text: A stronger pilot gives a better estimate
    kind: trend
    of: {series: "Estimated, fractional", metric: nmse}
    along: pilot_db
    between: [10, 25]
    direction: falls
  - text: Fractional paths are harder to estimate than whole ones
    kind: ordering
    of: ["Estimated, fractional", "Estimated, whole"]
    at: {metric: nmse, pilot_db: [25, 35]}
  - text: With a strong pilot, the threshold is within 1 dB of being told the taps
    kind: gain
    of: Estimated, whole
    over: Known paths, whole
    at: {metric: nmse, pilot_db: 35}
    at_most: 26
  - text: A pilot that is too weak costs errors
    kind: ordering
    of: [{pilot_db: 10}, {pilot_db: 25}]
    at: {series: ["Estimated, fractional", "Estimated, whole"]}
  - text: A pilot that takes most of the frame's energy costs errors
    kind: ordering
    of: [{pilot_db: 35}, {pilot_db: 25}]
    at: {series: ["Estimated, fractional", "Estimated, whole"]}
