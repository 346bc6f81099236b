# @package _global_
objective: {name: secrecy_rate}
system: {eavesdroppers: 1}
