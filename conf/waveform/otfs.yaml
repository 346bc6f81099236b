# @package _global_
waveform: {name: otfs}
