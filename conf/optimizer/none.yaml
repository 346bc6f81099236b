# @package _global_
optimizer: {name: none}
