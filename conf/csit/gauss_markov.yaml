# @package _global_
csit: {name: gauss_markov}
