# @package _global_
defaults:
  - override /study: ber
  - override /waveform: narrowband
  - override /channel: awgn
  - override /optimizer: none
  - override /code: polar

title: A polar code on BPSK in white noise
trials: 5000
study: {modulation: bpsk}
code: {length: 1024, payload: 512, crc: 11, list_size: 8, design: snr}
sweep: {ebn0_db: 0.5..2/0.25}
series:
  Polar: {}
figure: {metric: [bler, ber]}
quick: {trials: 1000}
