# @package _global_
csit: {name: delayed}
