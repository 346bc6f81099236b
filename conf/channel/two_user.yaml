# @package _global_
channel: {name: two_user}
system: {users: 2}
