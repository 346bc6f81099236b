# @package _global_
channel: {name: tdl}
