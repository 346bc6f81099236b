# @package _global_
channel: {name: ntn}
sweep: {power_dbm: 30..60/5}
