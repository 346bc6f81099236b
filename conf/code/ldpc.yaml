# @package _global_
code: {name: ldpc}
