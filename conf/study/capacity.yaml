# @package _global_
study: {name: capacity}
channel: {name: rayleigh}
