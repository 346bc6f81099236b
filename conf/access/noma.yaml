# @package _global_
access: {name: noma}
