# @package _global_
optimizer: {name: file}
