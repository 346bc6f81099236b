# @package _global_
study: {name: ber}
receiver: {name: lmmse}
