# @package _global_
surface: {name: none}
