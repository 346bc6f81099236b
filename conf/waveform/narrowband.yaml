# @package _global_
waveform: {name: narrowband}
channel: {name: rayleigh}
