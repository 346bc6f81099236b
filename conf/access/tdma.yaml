# @package _global_
access: {name: tdma}
