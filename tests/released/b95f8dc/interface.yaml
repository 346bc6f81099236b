# The interface of the release b95f8dc, as snapshot.py describes it. Nothing here may be removed.
python:
  access.Access: [(), check(audience), label, plans(audience), special_cases(audience)]
  access.Audience: ['(user_groups, strength, waveform, reach=...)', group_strength, groups, private_streams()]
  access.BinAccess: [(prelog=0.5), is_free, owners(audience)]
  access.Coexistence: ['(frame=''clean'', layout=''overlaid'', common=''afdm'', split_db=10.0, pilot_db=10.0, pilot_reference=''mean'', guard=None, class_guard=0)', 'indices(chirps, reach)']
  access.Ddma: [(prelog=0.5), spelling]
  access.Ddodma: [(prelog=0.5), spelling]
  access.Ddoidma: [(prelog=0.5), spelling]
  access.Design: ['(plan, precoder, trace=())']
  access.Dodma: [(prelog=0.5), spelling]
  access.Noma: [(order='strength')]
  access.Plan: ['(streams, user_groups, orders, cancels=True, pilot=None)', carries, decodes, group_count, is_common, is_plain, is_shared, layers(waveform), listeners, steps, stream_rates(step_rates), with_bin_power(bin_power)]
  access.Rsma: [()]
  access.Scheduled: ['(prelog=0.5, mode=''free'', map=''ddma'')', spelling]
  access.Sdma: [()]
  access.Step: ['(user, stream, undecoded)']
  access.Stream: ['(name, groups, bin_power=None, waveform=None)']
  api.Run: ['(folder, results, description, read)', axes, channels, designs, failed, 'from_table(folder, results, read)', is_finished, layout, open(folder), 'plot(x=None, metric=None)', select(metrics=None), shown_metrics, trials]
  api.load: [(*paths)]
  api.run: ['(experiment=None, overrides=(), config_dir=None)']
  channels.Awgn: [()]
  channels.Belief: ['(paths, error_variance)', 'draw(count, rng)', is_certain, 'sample(count, rng)', spread(count)]
  channels.Channel: [(), check(layout), 'draw(layout, trial, rng)', reach(layout)]
  channels.Csit: ['(samples=1000, average=''exact'', assume_ideal=False)', 'believe(paths, power, rng)', 'check(power, antennas)']
  channels.GaussMarkov: ['(samples=1000, average=''exact'', assume_ideal=False, rho=0.7, pilot_snr_db=30.0)', pilot_variance]
  channels.Geo: ['(carrier_hz=20000000000.0, bandwidth_hz=500000000.0, height_km=35786.0, half_power_deg=0.4, beam_gain_db=52.0, user_gain_db=41.7, noise_kelvin=517.0, rain_log_mean=-3.125, rain_log_deviation=1.591, placement=''area'')', beam_radius_km, clear_sky(position_km)]
  channels.Layout: ['(users, antennas, frame)']
  channels.Leo: ['(rician_factor_db=10.0, scattered_paths=2, carrier_hz=7600000000.0, spacing_hz=480000.0, speed_m_s=7580.0, direct_delay_symbols=0.125, scattered_delay_symbols=0.75, doppler=''per_path'', ideal=False)']
  channels.NtnTdl: ['(profile=''B'', cfo=0.25, delay_spread_ns=1000.0, speed_kmh=500.0, carrier_hz=2000000000.0, spacing_hz=15000.0, fractional=False, doppler=''offset'', fading=True, angle_spread_deg=10.0)', offset(doppler_bins)]
  channels.PathGain: ['(samples=1000, average=''exact'', assume_ideal=False, rho=0.7, pilot_snr_db=30.0, scattered_paths=2)', pilot_variance]
  channels.Paths: ['(gain, steering, delay_samples, doppler_bins, mean_power, origin=''fading'', ideal=False, by_antenna=False)', derotated(samples), exists, 'flat(gain, origin=''estimate'')', 'from_array(antennas, gain, angle_deg, delay_samples, doppler_bins, mean_power=None)', idealized(), is_flat]
  channels.Perfect: ['(samples=1000, average=''exact'', assume_ideal=False)']
  channels.Propagation: ['(taps, lags, block)', adjoint(samples), apply(samples), is_scalar, is_sparse, matrix, source, target]
  channels.Rayleigh: [()]
  channels.Reach: ['(places=((0, 0),), whole=True)', delay_samples, doppler_bins, is_flat]
  channels.Recorded: ['(path, *, recording)']
  channels.Recording: ['(gain, geometry, trials, digest, reach, first=0)', 'excerpt(start, stop)']
  channels.Scaled: ['(samples=1000, average=''exact'', assume_ideal=False, alpha=0.6, power_reference=''total'')']
  channels.TwoTap: ['(delay_samples=(0, 1), doppler_bins=(0, 1))']
  channels.TwoUser: ['(angle_deg=20.0, strength=1.0)']
  channels.propagate: ['(weight, delay_samples, doppler_bins, frame, ideal=False)']
  channels.satellite_doppler_hz: ['(altitude_km, elevation_deg, carrier_hz)']
  link.Codec: ['(qam, frames, bins, code=None, is_silent=False)', capacity, 'decode(equalizer, received)', encode(bits), payload]
  link.Downlink: ['(plan, waveform, layers, beam, amplitudes, weights, delays, dopplers, mean_power, ideal, noise, held=None)', beam_powers(streams), bin_powers(streams), channels, is_white(streams), 'match(stream, samples)', minus(other), 'send(symbols, pilot=False)', 'through(weight, delays, dopplers)', unit_symbols(stream)]
  link.Joint: ['(sic=True, knowledge=''perfect'', estimator=''affine'')']
  link.Lmmse: ['(sic=True, knowledge=''perfect'', estimator=''affine'')']
  link.OneTap: ['(sic=True, knowledge=''perfect'', estimator=''affine'', remove_doppler=False)']
  link.Outcome: ['(step, wrong_bits, payload)']
  link.PolarCode: ['(length, payload, crc=11, list_size=8, design_llr=None, adaptive=True)', decode(llr), encode(bits), information_mask]
  link.Practical: ['(sic=True, knowledge=''perfect'', estimator=''affine'')']
  link.Qam: [(bits_per_symbol), awgn_ber(snr), decide(symbols), 'llr(symbols, sinr)', modulate(bits), rayleigh_ber(snr)]
  link.Receiver: ['(sic=True, knowledge=''perfect'', estimator=''affine'')', 'acquire(link, received)', 'adapt(plan, waveform)', 'check(plan, waveform, channel, reach)', detection, 'equalizers(link, steps)', 'tune(paths, waveform)']
  link.Symbolwise: ['(sic=True, knowledge=''perfect'', estimator=''affine'', mui=''physical'')']
  link.decodable_rates: ['(links, receiver, rng)']
  link.downlink: ['(design, waveform, user, paths, gains=None)']
  link.run_link: ['(links, receiver, codecs, rngs)']
  link.polar.PolarCode: ['(length, payload, crc=11, list_size=8, design_llr=None, adaptive=True)', decode(llr), encode(bits), information_mask]
  optimizers.Ccp: ['(solver=''CLARABEL'', iterations=50, tolerance=0.001)', 'allocate(problem, coupling, owned, weights)']
  optimizers.MaxMin: [(), metric]
  optimizers.Mrt: ['(solver=''CLARABEL'', common_share=0.5)', zero_forcing]
  optimizers.Objective: [(), check(groups), group_weights(groups), is_fair, program(plan), require(group_rates), 'score(plan, step_rates)', serves_all, 'shares(plan, stream_rates)', value(group_rates), 'variables(plan, program, step_rates)']
  optimizers.Optimizer: [(solver='CLARABEL'), design(problem)]
  optimizers.PowerLimit: ['(total, per_antenna=False)', fill(precoders), load(precoders)]
  optimizers.Problem: ['(geometry, plans, limit, objective=..., special_cases=..., detection=''frame'', rng=..., samples=1000, exact=True, free_owners=False, traced=False)', 'model(plan, path_gains=None, rough=False)', 'require(model, precoder)', snr, 'values(model, precoders)']
  optimizers.Rzf: ['(solver=''CLARABEL'', common_share=0.5)', zero_forcing]
  optimizers.Sqp: ['(solver=''CLARABEL'', start=''many'', starts=16, search_samples=16, samples=64, tolerance=1e-07, iterations=600, arrange=False)', 'refine(problem, plan, start)']
  optimizers.SumRate: ['(weights=None, min_rate=(0.0,))', metric]
  optimizers.Unoptimized: [(solver='CLARABEL')]
  optimizers.WaterFilling: ['(solver=''CLARABEL'', iterations=200, tolerance=1e-05)', 'allocate(problem, coupling, owned, weights)']
  optimizers.Wmmse: ['(solver=''CLARABEL'', start=''best'', tolerance=0.0001, iterations=1000, arrange=True)', 'refine(problem, plan, start, make_model=None)']
  rates.Bound: ['(anchor, rates, gradients, curvature)', at(precoder)]
  rates.Detection: []
  rates.Geometry: ['(belief, waveform)', arrival(user), covariance, gains(path_gains), 'keep(key, make)', matrices(user), miniature(samples), strength, 'through(user, weight)']
  rates.RateModel: [(), 'bin_slopes(anchor, precoder)', bound(precoder), linearize(precoders), rates(precoders)]
  rates.is_flat: ['(geometry, plan)']
  rates.rate_model: ['(geometry, plan, detection, path_gains, exact=False, rough=False)']
  studies.Ber: ['(modulation=''qpsk'', frames=1)']
  studies.Capacity: [()]
  studies.Code: ['(length=None, payload=None, crc=11, list_size=8, design=''capacity'')', group, payload_bits, 'polar(length, payload, design_llr=None)']
  studies.Convergence: [(iterations=50)]
  studies.Rate: [()]
  studies.Scenario: ['(study, waveform, channel, csit, access, receiver, objective, optimizer, system, code, reach, power_axis, level, seed=0, save_designs=False, is_calibrating=False)', audience(strength), batch_trials, calibrate(state), 'design(trial, geometry)', excerpt(trials), geometry(trial), is_calibrated, layout, 'links(design, paths, gains=None)', main_metric, 'measure(trials, calibration)', paths(trial), plan, power, 'problem(trial, geometry)', reducers, 'rng(trial, purpose)']
  studies.Study: [(), batch_trials(scenario), bits_per_sample(scenario), 'calibrate(scenario, state)', calibration_draws(), check(scenario), is_calibrated, main_metric(scenario), 'measure(scenario, trials, calibration)', 'measure_one(scenario, trial, calibration)', reducers(scenario)]
  studies.System: ['(antennas=2, users=2, groups=None, power_limit=''sum'')', group, user_groups]
  studies.Throughput: ['(symbols=256, blocks=10, target_bler=0.1, samples=200, tuning_draws=40, tuning_blocks=20)']
  waveforms.Afdm: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None, chirp_rate=None, symbol_chirp=None)', rate]
  waveforms.Layer: ['(waveform, bin_power=None)', active, amplitude, demodulate(samples), key, modulate(symbols), power, pulses()]
  waveforms.Narrowband: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)']
  waveforms.Ofdm: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)']
  waveforms.Otfs: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)']
  waveforms.Waveform: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)', 'arrival(delay_samples, doppler_bins)', demodulate(samples), 'fitted(delay_samples, doppler_bins)', frame, modulate(bins)]
  errors.InputError: []
  errors.SolveError: []
  errors.InfeasibleError: []
  errors.RunError: []
  measurement.Measurement: ['(metrics, records=...)']
  measurement.Tally: ['(errors, total)']
  registry.Part: [(), accepts(other), brings, group, kinds, name, needs]
  registry.register: [(name)]
  schema.Between: ['(low, high)']
commands:
  run: []
  plot: [--metric, --output, --x, -o]
  show: [--format, --metric]
  list: [--config-dir]
  reproduce: [--config-dir, --output, --quick, --renew-references, -o]
keys:
  general:
    experiment: default
    title: ''
    source: ''
    trials: 100
    seed: 0
    workers: null
    output_dir: null
    overwrite: false
    only: null
    save_designs: false
    plugins: []
  system: {antennas: 2, users: 2, groups: null, power_limit: sum}
  code: {length: null, payload: null, crc: 11, list_size: 8, design: capacity}
  stop: {relative_error: null, errors: null, min_trials: 16}
  figure:
    kind: curves
    x: null
    metric: []
    names: []
    panels: null
    y_label: null
  access=sdma: {}
  access=noma: {order: strength}
  access=rsma: {}
  access=ddma: {prelog: 0.5}
  access=dodma: {prelog: 0.5}
  access=ddodma: {prelog: 0.5}
  access=ddoidma: {prelog: 0.5}
  access=scheduled: {prelog: 0.5, mode: free, map: ddma}
  access=coexistence: {frame: clean, layout: overlaid, common: afdm, split_db: 10.0, pilot_db: 10.0, pilot_reference: mean, guard: null, class_guard: 0}
  channel=rayleigh: {}
  channel=awgn: {}
  channel=two_user: {angle_deg: 20.0, strength: 1.0}
  channel=geo: {carrier_hz: 20000000000.0, bandwidth_hz: 500000000.0, height_km: 35786.0, half_power_deg: 0.4, beam_gain_db: 52.0, user_gain_db: 41.7, noise_kelvin: 517.0, rain_log_mean: -3.125, rain_log_deviation: 1.591, placement: area}
  channel=leo: {rician_factor_db: 10.0, scattered_paths: 2, carrier_hz: 7600000000.0, spacing_hz: 480000.0, speed_m_s: 7580.0, direct_delay_symbols: 0.125, scattered_delay_symbols: 0.75, doppler: per_path, ideal: false}
  channel=file: {path: null}
  channel=ntn_tdl: {profile: B, cfo: 0.25, delay_spread_ns: 1000.0, speed_kmh: 500.0, carrier_hz: 2000000000.0, spacing_hz: 15000.0, fractional: false, doppler: offset, fading: true, angle_spread_deg: 10.0}
  channel=two_tap:
    delay_samples: [0, 1]
    doppler_bins: [0, 1]
  csit=perfect: {samples: 1000, average: exact, assume_ideal: false}
  csit=gauss_markov: {samples: 1000, average: exact, assume_ideal: false, rho: 0.7, pilot_snr_db: 30.0}
  csit=path_gain: {samples: 1000, average: exact, assume_ideal: false, rho: 0.7, pilot_snr_db: 30.0, scattered_paths: 2}
  csit=scaled: {samples: 1000, average: exact, assume_ideal: false, alpha: 0.6, power_reference: total}
  executor=local: {}
  executor=dask: {address: null, timeout_s: 20.0, patience_s: 600.0}
  objective=sum_rate:
    weights: null
    min_rate: [0.0]
  objective=max_min: {}
  optimizer=waterfilling: {solver: CLARABEL, iterations: 200, tolerance: 1.0e-05}
  optimizer=ccp: {solver: CLARABEL, iterations: 50, tolerance: 0.001}
  optimizer=mrt: {solver: CLARABEL, common_share: 0.5}
  optimizer=rzf: {solver: CLARABEL, common_share: 0.5}
  optimizer=none: {solver: CLARABEL}
  optimizer=sqp: {solver: CLARABEL, start: many, starts: 16, search_samples: 16, samples: 64, tolerance: 1.0e-07, iterations: 600, arrange: false}
  optimizer=wmmse: {solver: CLARABEL, start: best, tolerance: 0.0001, iterations: 1000, arrange: true}
  receiver=joint: {sic: true, knowledge: perfect, estimator: affine}
  receiver=lmmse: {sic: true, knowledge: perfect, estimator: affine}
  receiver=one_tap: {sic: true, knowledge: perfect, estimator: affine, remove_doppler: false}
  receiver=symbolwise: {sic: true, knowledge: perfect, estimator: affine, mui: physical}
  receiver=practical: {sic: true, knowledge: perfect, estimator: affine}
  study=ber: {modulation: qpsk, frames: 1}
  study=capacity: {}
  study=rate: {}
  study=convergence: {iterations: 50}
  study=throughput: {symbols: 256, blocks: 10, target_bler: 0.1, samples: 200, tuning_draws: 40, tuning_blocks: 20}
  waveform=afdm: {delay_bins: 4, doppler_bins: 4, prefix: frame, prefix_samples: null, chirp_rate: null, symbol_chirp: null}
  waveform=otfs: {delay_bins: 4, doppler_bins: 4, prefix: frame, prefix_samples: null}
  waveform=ofdm: {delay_bins: 4, doppler_bins: 4, prefix: frame, prefix_samples: null}
  waveform=narrowband: {delay_bins: 4, doppler_bins: 4, prefix: frame, prefix_samples: null}
experiments:
  afdm_ber_controls:
    series: [SIC, 'SIC, pilot 10 dB over private', 'SIC, pilot 15 dB over private', 'SIC, perfect CSI', SIC-free, 'Conventional, perfect CSI', 'Conventional, one tap']
    axes:
      snr_db: [0.0, 10.0, 20.0, 25.0]
      pilot_db: [10.0, 15.0]
      dopplers: ['0, 0', '0, 1']
    results: series snr_db pilot_db dopplers metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db pilot_db dopplers trial metric value errors count
    metrics: ber ber_common ber_private operations
  afdm_ber_delay:
    series: [SIC-free, SIC, Conventional]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 16.0, 20.0, 25.0]
      pilot_db: [10.0, 15.0]
    results: series snr_db pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db pilot_db trial metric value errors count
    metrics: ber ber_common ber_private operations
  afdm_ber_doppler:
    series: [SIC-free, SIC, Conventional]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 16.0, 20.0, 25.0]
      pilot_db: [10.0, 15.0]
    results: series snr_db pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db pilot_db trial metric value errors count
    metrics: ber ber_common ber_private operations
  afdm_power_split:
    series: ['SIC-free, overlaid', 'SIC-free, sparse', 'SIC-free, disjoint', 'SIC-free, disjoint, Doppler', 'SIC-free, class guard, Doppler', 'SIC, overlaid']
    axes:
      snr_db: [25.0]
      pilot_db: [10.0]
      split_db: [-21.0, -18.0, -15.0, -12.0, -9.0, -6.0, -3.0, 0.0, 3.0, 6.0, 9.0, 12.0, 15.0, 18.0, 21.0]
    results: series snr_db pilot_db split_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db pilot_db split_db trial metric value errors count
    metrics: ber ber_common ber_private operations
  afdm_se:
    series: ['Conventional, perfect CSI', 'Conventional, estimated CSI', 'SIC-free, clean', 'SIC-free, embedded', 'Capacity, fading', 'Capacity, AWGN']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 16.0, 20.0, 25.0]
      pilot_db: [10.0]
    results: series snr_db pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db pilot_db trial metric value
    metrics: spectral_efficiency sum_rate weighted_sum_rate min_rate jain_index rate_user_0 common_rate
  afdm_se_chirp:
    series: [Clean, Embedded, Capacity]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 16.0, 20.0, 25.0]
      pilot_db: [10.0]
      chirp_rate: [8.0, 16.0, 32.0, 64.0, 128.0]
    results: series snr_db pilot_db chirp_rate metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db pilot_db chirp_rate trial metric value
    metrics: spectral_efficiency sum_rate weighted_sum_rate min_rate jain_index rate_user_0 common_rate
  afdm_se_controls:
    series: ['SIC, Doppler', 'Conventional, Doppler', 'SIC, delay only', 'Conventional, delay only', 'SIC, embedded', 'SIC, embedded, frequency estimate', 'SIC, disjoint', 'SIC-free, disjoint']
    axes:
      snr_db: [0.0, 10.0, 16.0, 25.0]
      pilot_db: [10.0]
    results: series snr_db pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db pilot_db trial metric value
    metrics: spectral_efficiency sum_rate weighted_sum_rate min_rate jain_index rate_user_0 common_rate
  afdm_se_sic:
    series: ['SIC-free, clean', 'SIC-free, embedded', 'SIC, clean', 'SIC, embedded', 'Capacity, fading', 'Capacity, AWGN']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 16.0, 20.0, 25.0]
      pilot_db: [10.0]
    results: series snr_db pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db pilot_db trial metric value
    metrics: spectral_efficiency sum_rate weighted_sum_rate min_rate jain_index rate_user_0 common_rate
  dd_allocation:
    series: [DDMA, DoDMA, DDoDMA, DDoIDMA, Fixed, Free, 'Fixed, 16 x 4', 'CCP, 16 x 4']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      profile: [B, D]
      cfo: [0.25]
    results: series snr_db profile cfo metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db profile cfo trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 common_rate
  dd_ber:
    series: [OTFS, OFDM, OFDM with LMMSE]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      profile: [B, D]
      cfo: [0.25, 0.375, 0.5]
    results: series snr_db profile cfo metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db profile cfo trial metric value errors count
    metrics: ber
  dd_ber_allocation:
    series: [DDMA, Fixed, Free]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0]
      profile: [B, D]
      cfo: [0.25]
    results: series snr_db profile cfo metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db profile cfo trial metric value errors count
    metrics: ber
  dd_ber_practical:
    series: [OFDM, OFDM at rest]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      profile: [B, D]
      cfo: [0.0, 0.25, 0.375, 0.5]
    results: series snr_db profile cfo metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db profile cfo trial metric value errors count
    metrics: ber
  dd_cfo:
    series: [OTFS, OFDM, 'Ideal channel, OTFS', 'Ideal channel, OFDM']
    axes:
      snr_db: [-10.0, -5.0, 0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 35.0, 40.0]
      profile: [B, D]
      cfo: [0.0, 0.25, 0.375, 0.5]
    results: series snr_db profile cfo metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db profile cfo trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 common_rate
  dd_convergence:
    series: [CCP, Fixed, Free]
    axes:
      snr_db: [20.0]
      profile: [B, D]
      cfo: [0.25]
    results: series snr_db profile cfo iteration metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db profile cfo iteration trial metric value
    metrics: sum_rate iterations
  dd_oma:
    series: [DDMA, DoDMA, DDoDMA, DDoIDMA, 'DDMA, eq. 23', 'DoDMA, eq. 23', 'DDoDMA, eq. 23', 'DDoIDMA, eq. 23']
    axes:
      snr_db: [-10.0, -5.0, 0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 35.0, 40.0]
      profile: [B, D]
      cfo: [0.25]
    results: series snr_db profile cfo metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db profile cfo trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 common_rate
  leo_coded_throughput:
    series: ['RSMA, OTFS', 'SDMA, OTFS', 'RSMA, AFDM', 'SDMA, AFDM', 'RSMA, OFDM', 'SDMA, OFDM', 'RSMA, OFDM with one tap', 'SDMA, OFDM with one tap']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      rho: [0.7]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db rho trial metric value errors count
    metrics: throughput sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate bler throughput_user_0 bler_user_0 throughput_user_1 bler_user_1 backoff_common_db backoff_private_db
  leo_multicast:
    series: [RSMA, SDMA, NOMA]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      rho: [0.85]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db rho trial metric value
    metrics: min_rate sum_rate weighted_sum_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 common_rate
  multicast_dof:
    series: [RSMA, SDMA, 'RSMA, alpha 0.3', 'RSMA, groups of 1 to 3', 'SDMA, groups of 1 to 3']
    axes:
      snr_db: [50.0, 60.0, 70.0]
      alpha: [0.8, 0.6, 0.3]
      antennas: [6, 4]
    results: series snr_db alpha antennas metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db alpha antennas trial metric value
    metrics: min_rate sum_rate weighted_sum_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 rate_user_4 rate_user_5 common_rate
  multicast_geo:
    series: [RSMA, SDMA]
    axes:
      feed_watts: [20.0, 40.0, 60.0, 80.0, 100.0, 120.0]
      alpha: [0.8]
    results: series feed_watts alpha metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series feed_watts alpha trial metric value errors count
    metrics: throughput sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 rate_user_4 rate_user_5 rate_user_6 rate_user_7 rate_user_8 rate_user_9 rate_user_10 rate_user_11 rate_user_12 rate_user_13 common_rate bler throughput_user_0 bler_user_0 throughput_user_1 bler_user_1 throughput_user_2 bler_user_2 throughput_user_3 bler_user_3 throughput_user_4 bler_user_4 throughput_user_5 bler_user_5 throughput_user_6 bler_user_6 throughput_user_7 bler_user_7 throughput_user_8 bler_user_8 throughput_user_9 bler_user_9 throughput_user_10 bler_user_10 throughput_user_11 bler_user_11 throughput_user_12 bler_user_12 throughput_user_13 bler_user_13 backoff_common_db backoff_private_db
  multicast_overloaded:
    series: [RSMA, SDMA]
    axes:
      snr_db: [5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 35.0]
      alpha: [0.8, 0.6]
    results: series snr_db alpha metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db alpha trial metric value errors count
    metrics: throughput sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 rate_user_4 rate_user_5 common_rate bler throughput_user_0 bler_user_0 throughput_user_1 bler_user_1 throughput_user_2 bler_user_2 throughput_user_3 bler_user_3 throughput_user_4 bler_user_4 throughput_user_5 bler_user_5 backoff_common_db backoff_private_db
  multicast_underloaded:
    series: [RSMA, SDMA]
    axes:
      snr_db: [5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 35.0]
      alpha: [0.8, 0.6]
    results: series snr_db alpha metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db alpha trial metric value errors count
    metrics: throughput sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 rate_user_4 rate_user_5 common_rate bler throughput_user_0 bler_user_0 throughput_user_1 bler_user_1 throughput_user_2 bler_user_2 throughput_user_3 bler_user_3 throughput_user_4 bler_user_4 throughput_user_5 bler_user_5 backoff_common_db backoff_private_db
  otfs_as_printed:
    series: ['RSMA, arranged', 'SDMA, arranged', 'RSMA, all bins', 'SDMA, all bins']
    axes:
      snr_db: [20.0]
      rho: [0.85, 0.7]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db rho trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate active_fraction
  otfs_convergence:
    series: ['RSMA, wmmse', 'SDMA, wmmse', 'RSMA, sqp', 'SDMA, sqp']
    axes:
      snr_db: [20.0]
      rho: [0.7]
    results: series snr_db rho iteration metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db rho iteration trial metric value
    metrics: sum_rate iterations
  otfs_esr_csit:
    series: ['RSMA, perfect CSIT', 'SDMA, perfect CSIT', 'NOMA, perfect CSIT', 'RSMA, imperfect CSIT', 'SDMA, imperfect CSIT', 'NOMA, imperfect CSIT']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      rho: [0.7]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db rho trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate
  otfs_esr_rho:
    series: [RSMA, SDMA, NOMA]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      rho: [0.85, 0.7]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db rho trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate
  otfs_frame_size:
    series: ['RSMA, 4 x 4', 'SDMA, 4 x 4', 'NOMA, 4 x 4', 'RSMA, 8 x 8', 'SDMA, 8 x 8', 'NOMA, 8 x 8']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      rho: [0.7]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db rho trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate
  otfs_impairments:
    series: ['OTFS, ideal channel', 'OTFS, ideal design', 'OTFS, perfect CSIT', 'OTFS, imperfect CSIT', 'OFDM, one tap', 'OFDM, one tap, derotated', 'OFDM, whole frame']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      rho: [0.7]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db rho trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate
  otfs_overload:
    series: ['RSMA, perfect CSIT', 'SDMA, perfect CSIT', 'NOMA, perfect CSIT', 'RSMA, imperfect CSIT', 'SDMA, imperfect CSIT', 'NOMA, imperfect CSIT']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      users: [2, 4]
      rho: [0.7]
    results: series snr_db users rho metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db users rho trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate
  polar_awgn:
    series: [Polar]
    axes:
      ebn0_db: [0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0]
    results: series ebn0_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series ebn0_db trial metric value errors count
    metrics: bler ber
  polar_references:
    series: ['SC (128, 96)', 'List 8 (2048, 1024)', 'List 32 (2048, 1723)']
    axes:
      ebn0_db: [1.0, 2.0, 3.0, 4.0, 1.2, 1.4, 1.6, 3.25, 3.5]
    results: series ebn0_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series ebn0_db trial metric value errors count
    metrics: bler ber
  qam_uncoded:
    series: ['4-QAM, AWGN', '16-QAM, AWGN', '64-QAM, AWGN', '16-QAM, Rayleigh', '64-QAM, Rayleigh']
    axes:
      ebn0_db: [0.0, 2.0, 4.0, 6.0, 8.0, 10.0, 12.0]
    results: series ebn0_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series ebn0_db trial metric value errors count
    metrics: ber
  rate_region:
    series: [DPC, RSMA, SDMA, NOMA]
    axes:
      snr_db: [20.0]
      weights: ['1, 0.001', '1, 0.1', '1, 0.1122', '1, 0.1259', '1, 0.1413', '1, 0.1585', '1, 0.1778', '1, 0.1995', '1, 0.2239', '1, 0.2512', '1, 0.2818', '1, 0.3162', '1, 0.3548', '1, 0.3981', '1, 0.4467', '1, 0.5012', '1, 0.5623', '1, 0.631', '1, 0.7079', '1, 0.7943', '1, 0.8913', '1, 1', '1, 1.122', '1, 1.259', '1, 1.413', '1, 1.585', '1, 1.778', '1, 1.995', '1, 2.239', '1, 2.512', '1, 2.818', '1, 3.162', '1, 3.548', '1, 3.981', '1, 4.467', '1, 5.012', '1, 5.623', '1, 6.31', '1, 7.079', '1, 7.943', '1, 8.913', '1, 10', '1, 1000']
    results: series snr_db weights metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db weights trial metric value
    metrics: weighted_sum_rate sum_rate min_rate jain_index rate_user_0 rate_user_1 spectral_efficiency common_rate
  waveform_ber:
    series: ['OTFS, uncoded', 'AFDM, uncoded', 'OFDM, uncoded', 'OTFS, coded', 'AFDM, coded', 'OFDM, coded']
    axes:
      snr_db: [0.0, 4.0, 8.0, 12.0, 16.0, 20.0]
      profile: [B]
      cfo: [0.0]
    results: series snr_db profile cfo metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db profile cfo trial metric value errors count
    metrics: ber bler
