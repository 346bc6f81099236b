# @package _global_
channel: {name: two_tap}
