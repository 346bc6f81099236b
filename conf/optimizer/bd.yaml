# @package _global_
optimizer: {name: bd}
