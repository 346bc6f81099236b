# @package _global_
access: {name: rsma}
