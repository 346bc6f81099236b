# @package _global_
waveform: {name: ofdm}
