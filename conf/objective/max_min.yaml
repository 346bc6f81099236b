# @package _global_
objective: {name: max_min}
