# @package _global_
optimizer: {name: waterfilling}
access: {name: scheduled}
