# @package _global_
waveform: {name: cp_ofdm}
