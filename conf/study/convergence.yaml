# @package _global_
study: {name: convergence}
