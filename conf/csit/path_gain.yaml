# @package _global_
csit: {name: path_gain}
