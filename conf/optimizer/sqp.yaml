# @package _global_
optimizer: {name: sqp}
