# @package _global_
receiver: {name: symbolwise}
