# @package _global_
study: {name: capacity}
