# @package _global_
study: {name: throughput}
receiver: {name: lmmse}
code: {name: polar}
