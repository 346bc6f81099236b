# @package _global_
optimizer: {name: rzf}
