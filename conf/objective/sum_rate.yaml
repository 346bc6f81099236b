# @package _global_
objective: {name: sum_rate}
