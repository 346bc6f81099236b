# @package _global_
optimizer: {name: ccp}
access: {name: scheduled}
