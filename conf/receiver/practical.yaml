# @package _global_
receiver: {name: practical}
study: {name: ber}
waveform: {name: ofdm, delay_bins: 64, doppler_bins: 16}
channel: {name: ntn_tdl}
access: {name: sdma}
optimizer: {name: none}
system: {antennas: 1, users: 1}
