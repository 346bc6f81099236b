# @package _global_
precoding: {name: hybrid}
