# @package _global_
receiver: {name: one_tap}
