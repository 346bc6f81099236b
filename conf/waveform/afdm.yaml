# @package _global_
waveform: {name: afdm}
