# @package _global_
executor: {name: local}
