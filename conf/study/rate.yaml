# @package _global_
study: {name: rate}
