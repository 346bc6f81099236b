# @package _global_
channel: {name: cell}
sweep: {power_dbm: 20..50/5}
