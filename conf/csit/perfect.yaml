# @package _global_
csit: {name: perfect}
