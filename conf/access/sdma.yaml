# @package _global_
access: {name: sdma}
