# @package _global_
objective: {name: outage_rate}
