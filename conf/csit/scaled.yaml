# @package _global_
csit: {name: scaled}
# At 0 dB the error would be as strong as the channel.
sweep: {snr_db: 5..35/5}
