# @package _global_
channel: {name: rayleigh}
