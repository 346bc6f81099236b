# @package _global_
access: {name: hierarchical}
system: {users: 4}
