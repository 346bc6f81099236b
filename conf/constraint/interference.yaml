# @package _global_
constraint: {name: interference}
system: {protected_users: 1}
