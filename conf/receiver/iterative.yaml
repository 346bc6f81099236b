# @package _global_
receiver: {name: iterative}
