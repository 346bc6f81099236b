# @package _global_
channel: {name: leo}
waveform: {prefix: none}
