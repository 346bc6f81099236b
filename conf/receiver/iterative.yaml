# @package _global_
receiver: {name: iterative}
study: {name: ber}
