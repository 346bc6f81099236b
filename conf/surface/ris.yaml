# @package _global_
surface: {name: ris}
channel: {name: rayleigh}
