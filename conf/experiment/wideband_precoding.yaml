# @package _global_
title: Beams for each subband, at rest and at a satellite's speed, with every prefix paid for
trials: 40
waveform: {delay_bins: 16, doppler_bins: 2, charge_prefix: true}
# Delays of up to two samples make the band selective, and the prefix an eighth of a symbol.
channel: {direct_delay_symbols: 0.02, scattered_delay_symbols: 0.125}
axes: {subcarriers: precoding.subcarriers, speed_m_s: channel.speed_m_s}
sweep: {snr_db: 30, subcarriers: [1, 2, 4, 8, 16], speed_m_s: [0, 7580]}
series:
  RSMA, CP-OFDM: {access: rsma, waveform: cp_ofdm}
  SDMA, CP-OFDM: {access: sdma, waveform: cp_ofdm}
  RSMA, OTFS: {access: rsma, waveform: otfs, waveform.prefix: frame}
  SDMA, OTFS: {access: sdma, waveform: otfs, waveform.prefix: frame}
figure: {x: subcarriers, x_scale: log, panels: speed_m_s, x_label: Subcarriers that share a beam}
quick: {trials: 4, sweep.subcarriers: [4, 16]}
claims:
  - text: At rest, every scheme gains from narrower subbands
    kind: trend
    of: {speed_m_s: 0}
    at: {series: ["RSMA, CP-OFDM", "SDMA, CP-OFDM", "RSMA, OTFS", "SDMA, OTFS"]}
    along: subcarriers
    direction: falls
  - text: At rest, SDMA with a beam for each subcarrier beats RSMA with one beam
    kind: ordering
    of:
      - {series: "SDMA, CP-OFDM", speed_m_s: 0, subcarriers: 1}
      - {series: "RSMA, CP-OFDM", speed_m_s: 0, subcarriers: 16}
  - text: At a satellite's speed, RSMA with one beam beats SDMA with a beam for each subcarrier
    kind: ordering
    of:
      - {series: "RSMA, OTFS", speed_m_s: 7580, subcarriers: 16}
      - {series: "SDMA, OTFS", speed_m_s: 7580, subcarriers: 1}
  - text: On the same subbands, RSMA leads SDMA
    kind: ordering
    of: ["RSMA, CP-OFDM", "SDMA, CP-OFDM"]
