# @package _global_
constraint: {name: sensing}
