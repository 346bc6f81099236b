# @package _global_
channel: {name: geo}
waveform: {name: narrowband}
system: {antennas: 7, users: 14, groups: [2, 2, 2, 2, 2, 2, 2], power_limit: per_antenna}
sweep: {feed_watts: 20..120/20}
