# @package _global_
optimizer: {name: wmmse}
