# @package _global_
access: {name: scheduled}
channel: {name: ntn_tdl}
waveform: {delay_bins: 64, doppler_bins: 16}
receiver: {name: symbolwise}
system: {antennas: 1, users: 4}
optimizer: {name: waterfilling}
