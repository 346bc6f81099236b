# @package _global_
channel: {name: ntn}
sweep: {power_dbm: 30..60/5}
system: {spacing_wavelengths: null}  # what the gain of an element needs
