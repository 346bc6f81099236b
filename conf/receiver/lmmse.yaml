# @package _global_
receiver: {name: lmmse}
