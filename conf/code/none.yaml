# @package _global_
code: {name: none}
