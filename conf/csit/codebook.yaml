# @package _global_
csit: {name: codebook}
# The default channel has delays and Dopplers, which one vector cannot describe.
channel: {name: rayleigh}
