# @package _global_
access: {name: coexistence}
waveform: {name: afdm, delay_bins: 256, doppler_bins: 1, prefix: frame, chirp_rate: 64}
channel: {name: two_tap}
receiver: {name: lmmse, knowledge: estimated, sic: false}
optimizer: {name: none}
system: {antennas: 1, users: 1}
