# @package _global_
constraint: {name: none}
