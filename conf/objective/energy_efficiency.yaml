# @package _global_
objective: {name: energy_efficiency}
