# @package _global_
channel: {name: file}
waveform: {prefix: none}
