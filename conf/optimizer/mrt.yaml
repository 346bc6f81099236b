# @package _global_
optimizer: {name: mrt}
