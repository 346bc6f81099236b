# @package _global_
receiver: {name: joint}
