# @package _global_
channel: {name: ntn_tdl}
