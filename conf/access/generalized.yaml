# @package _global_
access: {name: generalized}
