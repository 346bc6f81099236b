# @package _global_
csit: {name: parametric}
