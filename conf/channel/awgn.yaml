# @package _global_
channel: {name: awgn}
access: {name: sdma}
system: {antennas: 1, users: 1}
