# @package _global_
title: A polar code on BPSK in white noise
trials: 5000
study: {name: ber, modulation: bpsk}
waveform: narrowband
channel: awgn
optimizer: none
code: {length: 1024, payload: 512, crc: 11, list_size: 8, design: snr}
sweep: {ebn0_db: 0.5..2/0.25}
series:
  Polar: {}
figure: {metric: [bler, ber]}
quick: {trials: 1000}
