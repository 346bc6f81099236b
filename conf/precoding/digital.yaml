# @package _global_
precoding: {name: digital}
