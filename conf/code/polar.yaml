# @package _global_
code: {name: polar}
