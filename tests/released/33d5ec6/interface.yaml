# The interface of the release 33d5ec6, as snapshot.py describes it. Nothing here may be removed.
python:
  arrays.complex_normal: ['(rng, shape)']
  arrays.energy: [(values)]
  errors.InputError: []
  errors.SolveError: []
  errors.InfeasibleError: []
  errors.RunError: []
  frame.Frame: ['(delay_bins, doppler_bins, prefix=''frame'', prefix_samples=0, prefix_chirp=0.0)', block(ideal=False), extension_phase(read), is_chirped, samples, 'signed(lags, whole)', times(ideal=False)]
  measurement.Measurement: ['(metrics, records=...)', checked()]
  measurement.Tally: ['(errors, total)']
  registry.Part: [(), accepts(other), brings, chosen_by, constants(scenario), defines(method), describe(scenario), group, kinds, memory(scenario), name, needs, replaced_by, requires, unread(scenario), verify(scenario)]
  registry.register: [(name)]
  schema.Between: ['(low, high)']
  access.Access: [(), check(audience), 'design(problem, optimizer)', is_fixed, is_free, label, plans(audience), power_factor(plan), prelog, special_cases(audience)]
  access.BinAccess: [(prelog=0.5), owners(audience)]
  access.Ddma: [(prelog=0.5), spelling]
  access.Ddodma: [(prelog=0.5), spelling]
  access.Ddoidma: [(prelog=0.5), spelling]
  access.Design: ['(plan, precoder, trace=())']
  access.Dodma: [(prelog=0.5), spelling]
  access.Noma: [(order='strength')]
  access.Plan: ['(streams, user_groups, orders, cancels=True, pilot=None, residual=0.0, time_share=1.0, pilots=None)', audible(user), bare, cancelled(step), carries, decodes, group_count, has_one_owner_a_bin, has_pilot, is_common, is_plain, is_shared, layers(waveform), listeners, loads, pilot_slots, power(precoders), step_count, steps, stream_rates(step_rates), with_bin_power(bin_power), 'with_pilots(layout, pilot_db)']
  access.Rsma: [()]
  access.Scheduled: ['(prelog=0.5, mode=''free'', map=''ddma'')', spelling]
  access.Sdma: [()]
  access.Step: ['(user, stream, undecoded)']
  access.Stream: ['(name, groups, bin_power=None, waveform=None)']
  access.Tdma: [()]
  access.Users: ['(user_groups, strength, waveform, reach=...)', group_strength, groups, private_streams()]
  access.Audience: ['(user_groups, strength, waveform, reach=...)', group_strength, groups, private_streams()]
  access.Coexistence: ['(frame=''clean'', layout=''overlaid'', common=''afdm'', split_db=10.0, pilot_db=10.0, pilot_reference=''mean'', guard=None, class_guard=0, *, snr_reference=''mean'')', 'indices(chirps, reach)']
  api.Run: ['(folder, results, description, read)', at(**values), axes, axis_label(axis), channels, designs, 'export(path, metric=None)', failed, 'from_table(folder, results, read)', is_derived, is_finished, label(metric), layout, members(metric), open(folder), 'percentile(percent, metric=None)', 'plot(x=None, metric=None, **keys)', 'relative_to(baseline, metric=None)', select(metrics=None), series, shown_metrics, styled(**keys), trials]
  api.load: [(*paths)]
  api.run: ['(experiment=None, overrides=(), config_dir=None)']
  channels.Awgn: [()]
  channels.Cell: ['(rician_factor_db=None, correlation=0.0, *, radius_m=500.0, min_distance_m=10.0, path_loss_exponent=3.0, shadowing_db=8.0, carrier_hz=2000000000.0, bandwidth_hz=10000000.0, noise_figure_db=7.0)', 'budget(layout, rng)', element_power(scenario), nominal_budget(layout)]
  channels.Channel: [(), carrier_offset(layout), check(layout), check_scale(scenario), 'draw(layout, trial, rng)', draws_path_loss, excerpt(trials), largest_doppler_hz(), mean_gains(), 'metrics(scenario, trial)', noise_level_dbm(), occupied_bandwidth_hz(), reach(layout), transmit_axes()]
  channels.ChannelEstimate: ['(paths, error_variance)', 'draw(count, rng)', is_certain, of_users(users), 'sample(count, rng)', spread(count)]
  channels.ChannelSpread: ['(places=((0, 0),), whole=True)', delay_samples, doppler_bins, is_flat]
  channels.Csit: ['(samples=1000, average=''exact'', assume_ideal=False)', 'believe(paths, power, rng)', 'believe_relative(paths, mean_gains, power, rng)', 'caution(power, antennas)', 'check(power, antennas)', fitted(channel), is_exact, reads_speed]
  channels.Dimensions: ['(users, antennas, frame, rows=1)', 'elevations_deg(rng, shape, largest_deg=90.0)', shape]
  channels.GaussMarkov: ['(samples=1000, average=''exact'', assume_ideal=False, rho=0.7, pilot_snr_db=30.0, *, age_s=None, doppler_hz=None, line_of_sight=''aged'')', correlation, pilot_variance]
  channels.Geo: ['(carrier_hz=20000000000.0, bandwidth_hz=500000000.0, height_km=35786.0, half_power_deg=0.4, beam_gain_db=52.0, user_gain_db=41.7, noise_kelvin=517.0, rain_log_mean=-3.125, rain_log_deviation=1.591, placement=''area'')', beam_radius_km, 'budget(layout, rng)', clear_sky(position_km), element_power(scenario), nominal_budget(layout)]
  channels.Leo: ['(rician_factor_db=10.0, scattered_paths=2, carrier_hz=7600000000.0, spacing_hz=480000.0, speed_m_s=7580.0, direct_delay_symbols=0.125, scattered_delay_symbols=0.75, doppler=''per_path'', ideal=False)']
  channels.Ntn: ['(altitude_km=600.0, elevation_deg=30.0, environment=''free_space'', terminal=''handheld'', carrier_hz=None, bandwidth_hz=None, g_over_t_db=None, satellite_gain_db=None, footprint_km=None, spacing_hz=None, speed_kmh=None, margin_db=0.0, precompensate=True, delay_spread_ns=100.0, clear_profile=''D'', blocked_profile=''A'')', 'budget(layout, rng)', element_power(scenario), link, nominal_budget(layout)]
  channels.NtnTdl: ['(profile=''B'', cfo=0.25, delay_spread_ns=1000.0, speed_kmh=500.0, carrier_hz=2000000000.0, spacing_hz=15000.0, fractional=False, doppler=''offset'', fading=True, angle_spread_deg=10.0)', offset(doppler_bins), taps]
  channels.Orbit: [(altitude_km), 'doppler_hz(along, carrier_hz)', radius_km, 'sight(elevation_deg, offset_km=...)', speed_m_s]
  channels.PathGain: ['(samples=1000, average=''exact'', assume_ideal=False, rho=0.7, pilot_snr_db=30.0, scattered_paths=None, *, age_s=None, doppler_hz=None)', correlation, pilot_variance]
  channels.Paths: ['(gain, steering, delay_samples, doppler_bins, mean_power, origin=''fading'', ideal=False, by_antenna=False, line_of_sight=None, user_gain=None, correlated=False)', amplified(user_gain), derotated(samples), exists, 'flat(gain, origin=''estimate'')', 'from_array(antennas, gain, angle_deg, delay_samples, doppler_bins, mean_power=None, line_of_sight=None, elevation_deg=0.0)', idealized(), is_flat, 'of_users(users, amplitude=1.0)']
  channels.Perfect: ['(samples=1000, average=''exact'', assume_ideal=False)']
  channels.Propagation: ['(taps, lags, block)', adjoint(samples), apply(samples), is_scalar, is_sparse, matrix, source, target]
  channels.Rayleigh: ['(rician_factor_db=None, correlation=0.0)']
  channels.Recorded: ['(path, *, variable=None, axes=None, conjugate=False, normalize=''none'', noise_dbm=None, spacing_hz=None, recording)']
  channels.Recording: ['(gain, geometry, trials, digest, reach, first=0, mean_gain=None, has_physical_units=False)', 'excerpt(start, stop)']
  channels.Scaled: ['(samples=1000, average=''exact'', assume_ideal=False, alpha=0.6, power_reference=''total'')']
  channels.Tdl: ['(profile=''EVA'', delay_spread_ns=None, speed_kmh=120.0, carrier_hz=4000000000.0, spacing_hz=15000.0, fractional=True, angle_spread_deg=10.0)', taps]
  channels.TwoTap: ['(delay_samples=(0, 1), doppler_bins=(0, 1))']
  channels.TwoUser: ['(angle_deg=20.0, strength=1.0)']
  channels.propagate: ['(weight, delay_samples, doppler_bins, frame, ideal=False)']
  channels.satellite_doppler_hz: ['(altitude_km, elevation_deg, carrier_hz)']
  channels.Belief: ['(paths, error_variance)', 'draw(count, rng)', is_certain, of_users(users), 'sample(count, rng)', spread(count)]
  channels.Layout: ['(users, antennas, frame, rows=1)', 'elevations_deg(rng, shape, largest_deg=90.0)', shape]
  channels.Reach: ['(places=((0, 0),), whole=True)', delay_samples, doppler_bins, is_flat]
  codes.BlockCode: ['(*args, **kwargs)', decode(llr), encode(bits), length, payload]
  codes.Code: ['(length=None, payload=None)', 'block(length, payload, mean_llr=None)', check_bits, 'decode(llr, payload)', 'encode(bits, length)', 'for_symbols(length, payload, bits_per_symbol)', highest_rates, information(payload), loss_db(bits_a_symbol), payload_within(information), sizes]
  codes.Ldpc: ['(length=None, payload=None, iterations=20)']
  codes.LdpcCode: ['(length, payload, bits_per_symbol=1, iterations=20)', base_graph, blocks, crc, decode(llr), encode(bits), graph, information, places]
  codes.Polar: ['(length=None, payload=None, crc=11, list_size=8, design=''capacity'')', 'polar(length, payload, design_llr=None)']
  codes.PolarCode: ['(length, payload, crc=11, list_size=8, design_llr=None, adaptive=True)', decode(llr), encode(bits), information_mask]
  codes.Uncoded: ['(length=None, payload=None)']
  codes.ldpc.Ldpc: ['(length=None, payload=None, iterations=20)']
  codes.ldpc.LdpcCode: ['(length, payload, bits_per_symbol=1, iterations=20)', base_graph, blocks, crc, decode(llr), encode(bits), graph, information, places]
  codes.polar.Polar: ['(length=None, payload=None, crc=11, list_size=8, design=''capacity'')', 'polar(length, payload, design_llr=None)']
  codes.polar.PolarCode: ['(length, payload, crc=11, list_size=8, design_llr=None, adaptive=True)', decode(llr), encode(bits), information_mask]
  link.Codec: ['(qam, frames, bins, code=None, is_silent=False, stream=0, is_interleaved=False)', capacity, 'coded(code, length, payload, mean_llr=None)', 'decode(equalizer, received)', encode(bits), payload]
  link.Downlink: ['(plan, waveform, layers, beam, amplitudes, weights, delays, dopplers, mean_power, ideal, noise, held=None, user=0, vacant=None)', beam_powers(streams), bin_powers(streams), channel_energy(), channels, factored, filled, is_white(streams), 'match(stream, samples)', minus(other), pilot_mixes, 'send(symbols, pilot=False)', 'through(weight, delays, dopplers)', unit_symbols(stream), 'weakened(streams, factor)']
  link.Equalizer: ['(link, step)', 'detect(received, qam, by_sign)', estimate(received), filters, moments, moments_on(link), 'power_from(link, streams)', quality, sinr, unbiased(received)]
  link.Mismatch: [(), 'add(link, known)', metrics(channel=None)]
  link.Outcome: ['(step, wrong_bits, payload)']
  link.Qam: [(bits_per_symbol), awgn_ber(snr), decide(symbols), 'llr(symbols, sinr)', modulate(bits), 'posterior(axes, variance)', rayleigh_ber(snr)]
  link.decodable_rates: ['(links, receiver, rng)']
  link.downlink: ['(design, waveform, user, paths, gains=None)']
  link.run_link: ['(links, receiver, codecs, rngs, mismatch=None)']
  link.PolarCode: ['(length, payload, crc=11, list_size=8, design_llr=None, adaptive=True)', decode(llr), encode(bits), information_mask]
  link.Joint: ['(sic=True, knowledge=''perfect'', estimator=''affine'', *, sic_residual=0.0, pilot_db=None)']
  link.Lmmse: ['(sic=True, knowledge=''perfect'', estimator=''affine'', *, sic_residual=0.0, pilot_db=None, design=''joint'')']
  link.OneTap: ['(sic=True, knowledge=''perfect'', estimator=''affine'', remove_doppler=False, *, sic_residual=0.0, pilot_db=None)']
  link.Receiver: ['(sic=True, knowledge=''perfect'', estimator=''affine'', *, sic_residual=0.0, pilot_db=None)', 'acquire(link, received)', 'adapt(plan, waveform)', 'bound_rates(geometry, design, samples, exact, rng)', 'bounds(reach, ideal)', channel_estimator(), 'check(plan, waveform, channel, reach)', design_detection, detection, detector, 'equalized_rates(geometry, design, path_gains, rng)', 'equalizers(link, steps)', estimates_channel, 'estimator_for(plan, waveform)', for_own_rate(), 'is_modelled(plan, is_flat)', 'link_memory(scenario, frames, by_sign)', 'rate_model(geometry, plan, path_gains, exact, rough)', require_equalizers(), 'sample_rates(geometry, design, path_gains, rng)', 'step_rates(geometry, design, samples, exact, rng)', takes_pilots, 'tune(paths, waveform)', wants_pilots(plan)]
  link.Practical: ['(sic=True, knowledge=''perfect'', estimator=''affine'', *, sic_residual=0.0, pilot_db=None)']
  link.Symbolwise: ['(sic=True, knowledge=''perfect'', estimator=''affine'', mui=''physical'', *, sic_residual=0.0, pilot_db=None)']
  objectives.EnergyEfficiency: ['(circuit_power=1.0, amplifier_efficiency=0.35)']
  objectives.MaxMin: [()]
  objectives.Objective: [(), check(groups), 'gradient(group_rates, power)', group_weights(groups), is_fair, is_linear, main_metric(groups), metric, 'metrics(design, group_rates, power, sample_rates)', outage_goal(), program(plan), require(group_rates), 'score(plan, step_rates, power=1.0)', serves_all, 'shares(plan, stream_rates, power=1.0)', 'value(group_rates, power=1.0)', 'variables(plan, program, step_rates)']
  objectives.OutageRate: ['(weights=None, min_rate=(0.0,), outage=0.1)']
  objectives.SumRate: ['(weights=None, min_rate=(0.0,))']
  optimizers.Mrt: ['(solver=''CLARABEL'', common_share=0.5, *, robust=True)', zero_forcing]
  optimizers.Optimizer: ['(solver=''CLARABEL'', *, robust=True)', arrange, design(problem), is_fixed, may_switch_off(plan), takes_rough_models]
  optimizers.PowerLimit: ['(total, per_antenna=False)', fill(precoders), load(precoders)]
  optimizers.Problem: ['(geometry, plans, limit, objective=..., special_cases=..., detection=''frame'', rng=..., samples=1000, exact=True, free_owners=False, traced=False, models=None, outage=None, watts=1.0)', 'affordable_model(plan, path_gains=None)', checked(design), 'describe(plan, optimizer)', for_users(users), in_span(design), is_large(plan), 'model(plan, path_gains=None, rough=False)', 'require(model, precoder)', 'score(plan, step_rates, precoders)', snr, 'values(model, precoders)']
  optimizers.Rzf: ['(solver=''CLARABEL'', common_share=0.5, *, robust=True)', zero_forcing]
  optimizers.Sqp: ['(solver=''CLARABEL'', start=''many'', starts=16, search_samples=16, samples=64, tolerance=1e-07, iterations=600, arrange=False, *, robust=True)', 'refine(problem, plan, start)']
  optimizers.Unoptimized: ['(solver=''CLARABEL'', *, robust=True)']
  optimizers.WaterFilling: ['(solver=''CLARABEL'', iterations=200, tolerance=1e-05, *, robust=True)', 'allocate(problem, coupling, owned, weights)']
  optimizers.Wmmse: ['(solver=''CLARABEL'', start=''best'', tolerance=0.0001, iterations=1000, arrange=True, *, robust=True)', 'refine(problem, plan, start, make_model=None)']
  optimizers.Ccp: ['(solver=''CLARABEL'', iterations=50, tolerance=0.001, *, robust=True)', 'allocate(problem, coupling, owned, weights)']
  optimizers.MaxMin: [()]
  optimizers.Objective: [(), check(groups), 'gradient(group_rates, power)', group_weights(groups), is_fair, is_linear, main_metric(groups), metric, 'metrics(design, group_rates, power, sample_rates)', outage_goal(), program(plan), require(group_rates), 'score(plan, step_rates, power=1.0)', serves_all, 'shares(plan, stream_rates, power=1.0)', 'value(group_rates, power=1.0)', 'variables(plan, program, step_rates)']
  optimizers.SumRate: ['(weights=None, min_rate=(0.0,))']
  papers.abela: []
  papers.liu: []
  papers.abela.AffineEstimator: [()]
  papers.abela.Coexistence: ['(frame=''clean'', layout=''overlaid'', common=''afdm'', split_db=10.0, pilot_db=10.0, pilot_reference=''mean'', guard=None, class_guard=0, *, snr_reference=''mean'')', 'indices(chirps, reach)']
  papers.abela.FrequencyEstimator: [()]
  papers.liu.Ccp: ['(solver=''CLARABEL'', iterations=50, tolerance=0.001, *, robust=True)', 'allocate(problem, coupling, owned, weights)']
  papers.liu.Practical: ['(sic=True, knowledge=''perfect'', estimator=''affine'', *, sic_residual=0.0, pilot_db=None)']
  papers.liu.Symbolwise: ['(sic=True, knowledge=''perfect'', estimator=''affine'', mui=''physical'', *, sic_residual=0.0, pilot_db=None)']
  rates.Bound: ['(anchor, rates, gradients, curvature)', at(precoder)]
  rates.Detection: []
  rates.EquivalentChannel: ['(belief, waveform)', arrival(user), covariance, factored(user), flat_channel, gains(path_gains), 'keep(key, make)', matrices(user), miniature(samples), snr(power), span, strength, 'through(user, weight)', within(beams)]
  rates.RateModel: [(), 'bin_slopes(anchor, precoder)', bound(precoder), linearize(precoders), linearize_samples(precoders), rates(precoders), sample_rates(precoders)]
  rates.is_flat: ['(geometry, plan)']
  rates.rate_model: ['(geometry, plan, detection, path_gains, exact=False, rough=False)']
  rates.Geometry: ['(belief, waveform)', arrival(user), covariance, factored(user), flat_channel, gains(path_gains), 'keep(key, make)', matrices(user), miniature(samples), snr(power), span, strength, 'through(user, weight)', within(beams)]
  receivers.Detector: [(), 'equalizers(link, steps)', is_linear_in_frame(waveform), is_lmmse, 'reaches(detection, is_flat)', takes_batches]
  receivers.Estimator: [(), 'acquire(link, received)', check(reach), 'estimate(link, received)', memory(layout), needs_pilot, reads_scheme_pilot, reads_stream_pilots]
  receivers.Interpolation: [(), 'find(heard, truth)']
  receivers.Iterative: ['(sic=True, knowledge=''perfect'', estimator=''affine'', *, sic_residual=0.0, pilot_db=None, design=''joint'', iterations=8)']
  receivers.Joint: ['(sic=True, knowledge=''perfect'', estimator=''affine'', *, sic_residual=0.0, pilot_db=None)']
  receivers.KnownChannel: [()]
  receivers.KnownPaths: [(), 'find(heard, truth)']
  receivers.Lmmse: ['(sic=True, knowledge=''perfect'', estimator=''affine'', *, sic_residual=0.0, pilot_db=None, design=''joint'')']
  receivers.LmmseDetector: [()]
  receivers.OneTap: ['(sic=True, knowledge=''perfect'', estimator=''affine'', remove_doppler=False, *, sic_residual=0.0, pilot_db=None)']
  receivers.OneTapDetector: [()]
  receivers.PathSearch: [(), 'find(heard, truth)']
  receivers.Receiver: ['(sic=True, knowledge=''perfect'', estimator=''affine'', *, sic_residual=0.0, pilot_db=None)', 'acquire(link, received)', 'adapt(plan, waveform)', 'bound_rates(geometry, design, samples, exact, rng)', 'bounds(reach, ideal)', channel_estimator(), 'check(plan, waveform, channel, reach)', design_detection, detection, detector, 'equalized_rates(geometry, design, path_gains, rng)', 'equalizers(link, steps)', estimates_channel, 'estimator_for(plan, waveform)', for_own_rate(), 'is_modelled(plan, is_flat)', 'link_memory(scenario, frames, by_sign)', 'rate_model(geometry, plan, path_gains, exact, rough)', require_equalizers(), 'sample_rates(geometry, design, path_gains, rng)', 'step_rates(geometry, design, samples, exact, rng)', takes_pilots, 'tune(paths, waveform)', wants_pilots(plan)]
  studies.Ber: ['(modulation=''qpsk'', frames=1)']
  studies.Capacity: ['(*, outage_rate=None)', 'outage(scenario, group_rates)']
  studies.Convergence: [(iterations=50)]
  studies.Rate: ['(*, outage_rate=None)', 'outage(scenario, group_rates)']
  studies.Scenario: ['(study, waveform, channel, csit, access, receiver, objective, optimizer, system, code, reach, power_axis, level, seed=0, save_designs=False, is_calibrating=False)', audience(strength), averages_by_model, batch_trials, calibrate(state), channel_rng(trial), 'design(trial, geometry)', designs_for_outage, excerpt(trials), geometry(trial), has_pilots, is_calibrated, is_certain, is_flat, layout, 'links(design, paths, gains=None)', main_metric, 'measure(trials, calibration)', parts, path_bounds, paths(trial), plan, power, 'problem(trial, geometry)', reducers, 'rng(trial, purpose)', sent_plan, slow_gains(drawn), solve(problem), typical_gains, watts, with_pilots(plan)]
  studies.Study: [(), batch_trials(scenario), bits_per_sample(scenario), bits_per_symbol, 'calibrate(scenario, state)', calibration_draws(), check(scenario), designs_for_outage, is_calibrated, main_metric(scenario), 'measure(scenario, trials, calibration)', 'measure_one(scenario, trial, calibration)', reads_samples, reducers(scenario), reports_rates, scores_rates, tells_bins_apart(scenario)]
  studies.System: ['(antennas=2, users=2, groups=None, power_limit=''sum'', *, array=None, user_loss_db=None)', constants(scenario), describe(scenario), group, layout(frame), memory(scenario), rows, unread(scenario), user_gains, user_groups, verify(scenario)]
  studies.Throughput: ['(symbols=256, blocks=10, target_bler=0.1, samples=200, tuning_draws=40, tuning_blocks=20, *, adaptation=''backoff'', mcs=''continuous'')']
  studies.Code: ['(length=None, payload=None, crc=11, list_size=8, design=''capacity'')', payload_bits]
  studies.adaptation.ADAPTATIONS: []
  studies.adaptation.Adaptation: ['(study, scenario)', 'blocks(trial, geometry, design, sample_rates)', calibrate(state), 'choose(tables, choice, decoded)', 'formats(blocks, sample_rates, choice)', mcs, metrics(choice), 'predict(blocks, sample_rates)', 'problem(trial, geometry)', 'sample_rates(trial, geometry, design)', 'verify(draw, blocks, choice)']
  studies.adaptation.BackOff: ['(study, scenario)']
  studies.adaptation.OutageAware: ['(study, scenario)']
  waveforms.Afdm: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None, chirp_rate=None, symbol_chirp=None)', rate]
  waveforms.Narrowband: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)']
  waveforms.Ofdm: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)']
  waveforms.Otfs: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)']
  waveforms.ResourceMap: ['(waveform, bin_power=None)', active, amplitude, demodulate(samples), key, modulate(symbols), power, pulses()]
  waveforms.Waveform: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)', 'arrival(delay_samples, doppler_bins)', demodulate(samples), 'fitted(delay_samples, doppler_bins)', frame, has_subcarriers, modulate(bins), 'pilot_layout(bounds, slots)', shifts_bins]
  waveforms.Layer: ['(waveform, bin_power=None)', active, amplitude, demodulate(samples), key, modulate(symbols), power, pulses()]
  access: []
  channels: []
  codes: []
  link: []
  objectives: []
  optimizers: []
  papers: []
  rates: []
  receivers: []
  run: ['(experiment=None, overrides=(), config_dir=None)']
  load: [(*paths)]
  api: []
  reports.run.Run: ['(folder, results, description, read)', at(**values), axes, axis_label(axis), channels, designs, 'export(path, metric=None)', failed, 'from_table(folder, results, read)', is_derived, is_finished, label(metric), layout, members(metric), open(folder), 'percentile(percent, metric=None)', 'plot(x=None, metric=None, **keys)', 'relative_to(baseline, metric=None)', select(metrics=None), series, shown_metrics, styled(**keys), trials]
  errors: []
  measurement: []
  registry: []
  studies: []
  waveforms: []
  studies.scenario.Scenario: ['(study, waveform, channel, csit, access, receiver, objective, optimizer, system, code, reach, power_axis, level, seed=0, save_designs=False, is_calibrating=False)', audience(strength), averages_by_model, batch_trials, calibrate(state), channel_rng(trial), 'design(trial, geometry)', designs_for_outage, excerpt(trials), geometry(trial), has_pilots, is_calibrated, is_certain, is_flat, layout, 'links(design, paths, gains=None)', main_metric, 'measure(trials, calibration)', parts, path_bounds, paths(trial), plan, power, 'problem(trial, geometry)', reducers, 'rng(trial, purpose)', sent_plan, slow_gains(drawn), solve(problem), typical_gains, watts, with_pilots(plan)]
  studies.rate.Rate.measure_one: ['(scenario, trial, calibration)']
  channels.paths.Paths: ['(gain, steering, delay_samples, doppler_bins, mean_power, origin=''fading'', ideal=False, by_antenna=False, line_of_sight=None, user_gain=None, correlated=False)', amplified(user_gain), derotated(samples), exists, 'flat(gain, origin=''estimate'')', 'from_array(antennas, gain, angle_deg, delay_samples, doppler_bins, mean_power=None, line_of_sight=None, elevation_deg=0.0)', idealized(), is_flat, 'of_users(users, amplitude=1.0)']
  channels.csit.ChannelEstimate: ['(paths, error_variance)', 'draw(count, rng)', is_certain, of_users(users), 'sample(count, rng)', spread(count)]
  access.plan.Plan: ['(streams, user_groups, orders, cancels=True, pilot=None, residual=0.0, time_share=1.0, pilots=None)', audible(user), bare, cancelled(step), carries, decodes, group_count, has_one_owner_a_bin, has_pilot, is_common, is_plain, is_shared, layers(waveform), listeners, loads, pilot_slots, power(precoders), step_count, steps, stream_rates(step_rates), with_bin_power(bin_power), 'with_pilots(layout, pilot_db)']
  optimizers.base.Problem: ['(geometry, plans, limit, objective=..., special_cases=..., detection=''frame'', rng=..., samples=1000, exact=True, free_owners=False, traced=False, models=None, outage=None, watts=1.0)', 'affordable_model(plan, path_gains=None)', checked(design), 'describe(plan, optimizer)', for_users(users), in_span(design), is_large(plan), 'model(plan, path_gains=None, rough=False)', 'require(model, precoder)', 'score(plan, step_rates, precoders)', snr, 'values(model, precoders)']
  access.plan.Design: ['(plan, precoder, trace=())']
  link.chain.run_link: ['(links, receiver, codecs, rngs, mismatch=None)']
  waveforms.fourier.Ofdm: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)']
  waveforms.afdm.Afdm: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None, chirp_rate=None, symbol_chirp=None)', rate]
  papers.abela.coexistence.Coexistence.indices: ['(chirps, reach)']
  papers.abela.coexistence.Coexistence: ['(frame=''clean'', layout=''overlaid'', common=''afdm'', split_db=10.0, pilot_db=10.0, pilot_reference=''mean'', guard=None, class_guard=0, *, snr_reference=''mean'')', 'indices(chirps, reach)']
  channels.tapped.TwoTap: ['(delay_samples=(0, 1), doppler_bins=(0, 1))']
  channels.propagation.propagate: ['(weight, delay_samples, doppler_bins, frame, ideal=False)']
  papers.abela.estimation.FrequencyEstimator: [()]
  papers.abela.estimation.SubcarrierEstimator: [()]
  papers.abela.estimation.estimate_gains: ['(link, received, in_frequency=False)']
  papers.abela.complexity.operation_counts: ['(samples, points, common_streams=1)']
  access.beams.Rsma: [()]
  optimizers.base.PowerLimit: ['(total, per_antenna=False)', fill(precoders), load(precoders)]
  rates.flat.SampledFlatModel: ['(geometry, plan, path_gains)', 'evaluate(terms, precoders, slopes)', evaluate_anchor(precoders), 'evaluate_samples(terms, precoders)', terms_with_noise]
  rates.flat.ExactFlatModel: ['(geometry, plan)', 'evaluate(terms, precoders, slopes)', evaluate_anchor(precoders), 'evaluate_samples(terms, precoders)', terms_with_noise]
  access.plan.Plan.stream_rates: [(step_rates)]
  objectives.max_min.MaxMin: [()]
  channels.csit.Scaled: ['(samples=1000, average=''exact'', assume_ideal=False, alpha=0.6, power_reference=''total'')']
  link.codec.adapt_rate: ['(rate, backoff_db, symbols, mcs=None)']
  link.mcs.Continuous: [(highest_rates), choose(rate), highest]
  link.equalizers.LmmseEqualizer: ['(link, step, inverse, exact=True)']
  studies.throughput.Throughput: ['(symbols=256, blocks=10, target_bler=0.1, samples=200, tuning_draws=40, tuning_blocks=20, *, adaptation=''backoff'', mcs=''continuous'')']
  studies.adaptation.backoff.BackOff: ['(study, scenario)']
  waveforms.fourier.Otfs: ['(delay_bins=4, doppler_bins=4, prefix=''frame'', prefix_samples=None)']
  channels.tapped.NtnTdl: ['(profile=''B'', cfo=0.25, delay_spread_ns=1000.0, speed_kmh=500.0, carrier_hz=2000000000.0, spacing_hz=15000.0, fractional=False, doppler=''offset'', fading=True, angle_spread_deg=10.0)', offset(doppler_bins), taps]
  rates.coupling.Coupling: ['(gain, leak, source)', disturbance(power), rates(bin_power)]
  papers.liu.symbolwise.Symbolwise: ['(sic=True, knowledge=''perfect'', estimator=''affine'', mui=''physical'', *, sic_residual=0.0, pilot_db=None)']
  papers.liu.symbolwise.printed_rates: ['(geometry, power, bin_power)']
  papers.liu.ccp.Ccp: ['(solver=''CLARABEL'', iterations=50, tolerance=0.001, *, robust=True)', 'allocate(problem, coupling, owned, weights)']
  access.bins.owner_map: ['(name, frame, users)']
  rates.cells.CellModel: ['(geometry, plan, path_gains, follows_path)', 'evaluate(terms, precoders, slopes, probes=None)', evaluate_anchor(precoders), 'evaluate_samples(terms, precoders)', 'measure(basis, probes, weights)', 'slopes_of(user, traces)', terms_with_noise, 'weights(user, terms, precoders)']
  papers.liu.practical.synchronize: ['(link, received)']
  channels.leo.Leo: ['(rician_factor_db=10.0, scattered_paths=2, carrier_hz=7600000000.0, spacing_hz=480000.0, speed_m_s=7580.0, direct_delay_symbols=0.125, scattered_delay_symbols=0.75, doppler=''per_path'', ideal=False)']
  channels.paths.array_response: ['(shape, along, across)']
  channels.csit.PathGain: ['(samples=1000, average=''exact'', assume_ideal=False, rho=0.7, pilot_snr_db=30.0, scattered_paths=None, *, age_s=None, doppler_hz=None)', correlation, pilot_variance]
  channels.csit.GaussMarkov: ['(samples=1000, average=''exact'', assume_ideal=False, rho=0.7, pilot_snr_db=30.0, *, age_s=None, doppler_hz=None, line_of_sight=''aged'')', correlation, pilot_variance]
  rates.logdet.LogDetModel: ['(geometry, plan, path_gains, rough=False)', 'evaluate(terms, precoders, slopes, probes=None)', evaluate_anchor(precoders), 'evaluate_samples(terms, precoders)', 'measure(basis, probes, weights)', 'slopes_of(user, traces)', terms_with_noise, 'weights(user, terms, precoders)']
  rates.plain.PlainModel: ['(geometry, plan, path_gains)']
  studies.rate.Rate: ['(*, outage_rate=None)', 'outage(scenario, group_rates)']
  objectives.sum_rate.SumRate: ['(weights=None, min_rate=(0.0,))']
  channels.csit.ChannelEstimate.draw: ['(count, rng)']
  rates.base.Bound: ['(anchor, rates, gradients, curvature)', at(precoder)]
  optimizers.wmmse.Wmmse: ['(solver=''CLARABEL'', start=''best'', tolerance=0.0001, iterations=1000, arrange=True, *, robust=True)', 'refine(problem, plan, start, make_model=None)']
  optimizers.arrangement.arrange: ['(problem, model, bound, precoder, solver)']
commands:
  run: []
  plot: [--at, --cdf, --metric, --output, --percentile, --relative-to, --x, -o]
  show: [--at, --format, --metric, --percentile, --relative-to]
  export: [--at, --cdf, --metric, --output, --percentile, --relative-to, --x, -o]
  list: [--config-dir, --markdown]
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
  system: {antennas: 2, users: 2, groups: null, power_limit: sum, array: null, user_loss_db: null}
  stop: {relative_error: null, errors: null, min_trials: 16}
  figure:
    kind: curves
    x: null
    metric: []
    names: []
    panels: null
    y_label: null
    x_label: null
    title: null
    x_limits: null
    y_limits: null
    x_scale: null
    y_scale: null
    legend: below
    series: []
    labels: null
    colors: null
    markers: null
    bands: true
    columns: 1
    published: true
  access=sdma: {}
  access=noma: {order: strength}
  access=rsma: {}
  access=ddma: {prelog: 0.5}
  access=dodma: {prelog: 0.5}
  access=ddodma: {prelog: 0.5}
  access=ddoidma: {prelog: 0.5}
  access=scheduled: {prelog: 0.5, mode: free, map: ddma}
  access=tdma: {}
  access=coexistence: {frame: clean, layout: overlaid, common: afdm, split_db: 10.0, pilot_db: 10.0, pilot_reference: mean, guard: null, class_guard: 0, snr_reference: mean}
  channel=rayleigh: {rician_factor_db: null, correlation: 0.0}
  channel=awgn: {}
  channel=two_user: {angle_deg: 20.0, strength: 1.0}
  channel=cell: {rician_factor_db: null, correlation: 0.0, radius_m: 500.0, min_distance_m: 10.0, path_loss_exponent: 3.0, shadowing_db: 8.0, carrier_hz: 2000000000.0, bandwidth_hz: 10000000.0, noise_figure_db: 7.0}
  channel=geo: {carrier_hz: 20000000000.0, bandwidth_hz: 500000000.0, height_km: 35786.0, half_power_deg: 0.4, beam_gain_db: 52.0, user_gain_db: 41.7, noise_kelvin: 517.0, rain_log_mean: -3.125, rain_log_deviation: 1.591, placement: area}
  channel=leo: {rician_factor_db: 10.0, scattered_paths: 2, carrier_hz: 7600000000.0, spacing_hz: 480000.0, speed_m_s: 7580.0, direct_delay_symbols: 0.125, scattered_delay_symbols: 0.75, doppler: per_path, ideal: false}
  channel=ntn_tdl: {profile: B, cfo: 0.25, delay_spread_ns: 1000.0, speed_kmh: 500.0, carrier_hz: 2000000000.0, spacing_hz: 15000.0, fractional: false, doppler: offset, fading: true, angle_spread_deg: 10.0}
  channel=two_tap:
    delay_samples: [0, 1]
    doppler_bins: [0, 1]
  channel=ntn: {altitude_km: 600.0, elevation_deg: 30.0, environment: free_space, terminal: handheld, carrier_hz: null, bandwidth_hz: null, g_over_t_db: null, satellite_gain_db: null, footprint_km: null, spacing_hz: null, speed_kmh: null, margin_db: 0.0, precompensate: true, delay_spread_ns: 100.0, clear_profile: D, blocked_profile: A}
  channel=file: {path: null, variable: null, axes: null, conjugate: false, normalize: none, noise_dbm: null, spacing_hz: null}
  channel=tdl: {profile: EVA, delay_spread_ns: null, speed_kmh: 120.0, carrier_hz: 4000000000.0, spacing_hz: 15000.0, fractional: true, angle_spread_deg: 10.0}
  code=none: {}
  code=ldpc: {length: null, payload: null, iterations: 20}
  code=polar: {length: null, payload: null, crc: 11, list_size: 8, design: capacity}
  csit=perfect: {samples: 1000, average: exact, assume_ideal: false}
  csit=gauss_markov: {samples: 1000, average: exact, assume_ideal: false, rho: 0.7, pilot_snr_db: 30.0, age_s: null, doppler_hz: null, line_of_sight: aged}
  csit=path_gain: {samples: 1000, average: exact, assume_ideal: false, rho: 0.7, pilot_snr_db: 30.0, age_s: null, doppler_hz: null, scattered_paths: null}
  csit=scaled: {samples: 1000, average: exact, assume_ideal: false, alpha: 0.6, power_reference: total}
  estimator=interpolation: {}
  estimator=search: {}
  estimator=known_paths: {}
  estimator=affine: {}
  estimator=frequency: {}
  estimator=subcarrier: {}
  executor=local: {}
  executor=dask: {address: null, timeout_s: 20.0, patience_s: 600.0}
  objective=energy_efficiency: {circuit_power: 1.0, amplifier_efficiency: 0.35}
  objective=max_min: {}
  objective=sum_rate:
    weights: null
    min_rate: [0.0]
  objective=outage_rate: {outage: 0.1}
  optimizer=mrt: {robust: true, common_share: 0.5}
  optimizer=rzf: {robust: true, common_share: 0.5}
  optimizer=none: {robust: true}
  optimizer=sqp: {solver: CLARABEL, robust: true, start: many, starts: 16, search_samples: 16, samples: 64, tolerance: 1.0e-07, iterations: 600, arrange: false}
  optimizer=waterfilling: {robust: true, iterations: 200, tolerance: 1.0e-05}
  optimizer=wmmse: {solver: CLARABEL, robust: true, start: best, tolerance: 0.0001, iterations: 1000, arrange: true}
  optimizer=ccp: {solver: CLARABEL, robust: true, iterations: 50, tolerance: 0.001}
  receiver=lmmse: {sic: true, knowledge: perfect, estimator: affine, sic_residual: 0.0, pilot_db: null, design: joint}
  receiver=iterative: {sic: true, knowledge: perfect, estimator: affine, sic_residual: 0.0, pilot_db: null, design: joint, iterations: 8}
  receiver=joint: {sic: true, knowledge: perfect, sic_residual: 0.0}
  receiver=one_tap: {sic: true, knowledge: perfect, estimator: affine, sic_residual: 0.0, pilot_db: null, remove_doppler: false}
  receiver=practical: {}
  receiver=symbolwise: {sic: true, knowledge: perfect, sic_residual: 0.0, mui: physical}
  study=ber: {modulation: qpsk, frames: 1}
  study=rate: {outage_rate: null}
  study=convergence: {iterations: 50}
  study=capacity: {outage_rate: null}
  study=throughput: {symbols: 256, blocks: 10, target_bler: 0.1, samples: 200, tuning_draws: 40, tuning_blocks: 20, adaptation: backoff, mcs: continuous}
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
    metrics: ber ber_common ber_private nmse channel_error channel_energy operations distinct_operations
  afdm_ber_delay:
    series: [SIC-free, SIC, Conventional]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 16.0, 20.0, 25.0]
      pilot_db: [10.0, 15.0]
    results: series snr_db pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db pilot_db trial metric value errors count
    metrics: ber ber_common ber_private nmse channel_error channel_energy operations distinct_operations
  afdm_ber_doppler:
    series: [SIC-free, SIC, Conventional]
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 16.0, 20.0, 25.0]
      pilot_db: [10.0, 15.0]
    results: series snr_db pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db pilot_db trial metric value errors count
    metrics: ber ber_common ber_private nmse channel_error channel_energy operations distinct_operations
  afdm_power_split:
    series: ['SIC-free, overlaid', 'SIC-free, sparse', 'SIC-free, disjoint', 'SIC-free, disjoint, Doppler', 'SIC-free, class guard, Doppler', 'SIC, overlaid']
    axes:
      snr_db: [25.0]
      pilot_db: [10.0]
      split_db: [-21.0, -18.0, -15.0, -12.0, -9.0, -6.0, -3.0, 0.0, 3.0, 6.0, 9.0, 12.0, 15.0, 18.0, 21.0]
    results: series snr_db pilot_db split_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db pilot_db split_db trial metric value errors count
    metrics: ber ber_common ber_private nmse channel_error channel_energy operations distinct_operations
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
    series: ['SIC, Doppler', 'Conventional, Doppler', 'SIC, delay only', 'Conventional, delay only', 'SIC, embedded', 'SIC, embedded, frequency estimate', 'SIC, disjoint', 'SIC-free, disjoint', 'SIC, two users']
    axes:
      snr_db: [0.0, 10.0, 16.0, 25.0]
      pilot_db: [10.0]
    results: series snr_db pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db pilot_db trial metric value
    metrics: spectral_efficiency sum_rate weighted_sum_rate min_rate jain_index rate_user_0 common_rate rate_user_1
  afdm_se_sic:
    series: ['SIC-free, clean', 'SIC-free, embedded', 'SIC, clean', 'SIC, embedded', 'Capacity, fading', 'Capacity, AWGN']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 16.0, 20.0, 25.0]
      pilot_db: [10.0]
    results: series snr_db pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db pilot_db trial metric value
    metrics: spectral_efficiency sum_rate weighted_sum_rate min_rate jain_index rate_user_0 common_rate
  dd_allocation:
    series: [DDMA, DoDMA, DDoDMA, DDoIDMA, Fixed, Free, 'Fixed, 16 x 4', 'CCP, 16 x 4', 'DDMA, 16 x 4']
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
    series: [DDMA, Fixed, Free, 'DDMA, 16 x 4', 'CCP, 16 x 4']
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
    series: [CCP, Fixed, Free, 'CCP, 16 x 4']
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
  energy_efficiency:
    series: [RSMA, SDMA, NOMA]
    axes:
      power_dbm: [5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 35.0, 40.0]
    results: series power_dbm metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series power_dbm trial metric value
    metrics: energy_efficiency sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate transmit_power sum_rate_mbps weighted_sum_rate_mbps min_rate_mbps rate_user_0_mbps rate_user_1_mbps common_rate_mbps slant_range_km path_loss_db snr_db_user_0 snr_db_user_1
  ldpc_awgn:
    series: ['LDPC, 84 bits', 'LDPC, 984 bits', 'Polar, 84 bits', 'Polar, 984 bits']
    axes:
      snr_db: [-0.5, 0.0, 0.357, 0.75, 1.25, 1.75, 2.143, -0.25, 0.55]
    results: series snr_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db trial metric value errors count
    metrics: bler ber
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
  leo_outage_aware:
    series: ['RSMA, chosen for outage', 'SDMA, chosen for outage', 'RSMA, fixed back-off', 'SDMA, fixed back-off']
    axes:
      snr_db: [0.0, 10.0, 20.0, 30.0]
      rho: [0.7]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db rho trial metric value errors count
    metrics: throughput sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate bler throughput_user_0 bler_user_0 throughput_user_1 bler_user_1 planned_bler reserve_db backoff_common_db backoff_private_db
  leo_practical_link:
    series: [RSMA, SDMA, TDMA]
    axes:
      snr_db: [10.0, 20.0, 30.0]
      rho: [0.9]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db rho trial metric value errors count
    metrics: throughput sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate bler throughput_user_0 bler_user_0 throughput_user_1 bler_user_1 backoff_common_db backoff_private_db nmse channel_error channel_energy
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
    metrics: throughput throughput_mbps sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 rate_user_4 rate_user_5 rate_user_6 rate_user_7 rate_user_8 rate_user_9 rate_user_10 rate_user_11 rate_user_12 rate_user_13 common_rate bler throughput_user_0 bler_user_0 throughput_user_1 bler_user_1 throughput_user_2 bler_user_2 throughput_user_3 bler_user_3 throughput_user_4 bler_user_4 throughput_user_5 bler_user_5 throughput_user_6 bler_user_6 throughput_user_7 bler_user_7 throughput_user_8 bler_user_8 throughput_user_9 bler_user_9 throughput_user_10 bler_user_10 throughput_user_11 bler_user_11 throughput_user_12 bler_user_12 throughput_user_13 bler_user_13 backoff_common_db backoff_private_db sum_rate_mbps weighted_sum_rate_mbps min_rate_mbps rate_user_0_mbps rate_user_1_mbps rate_user_2_mbps rate_user_3_mbps rate_user_4_mbps rate_user_5_mbps rate_user_6_mbps rate_user_7_mbps rate_user_8_mbps rate_user_9_mbps rate_user_10_mbps rate_user_11_mbps rate_user_12_mbps rate_user_13_mbps common_rate_mbps throughput_user_0_mbps throughput_user_1_mbps throughput_user_2_mbps throughput_user_3_mbps throughput_user_4_mbps throughput_user_5_mbps throughput_user_6_mbps throughput_user_7_mbps throughput_user_8_mbps throughput_user_9_mbps throughput_user_10_mbps throughput_user_11_mbps throughput_user_12_mbps throughput_user_13_mbps slant_range_km path_loss_db snr_db_user_0 snr_db_user_1 snr_db_user_2 snr_db_user_3 snr_db_user_4 snr_db_user_5 snr_db_user_6 snr_db_user_7 snr_db_user_8 snr_db_user_9 snr_db_user_10 snr_db_user_11 snr_db_user_12 snr_db_user_13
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
  near_far:
    series: [RSMA, SDMA, NOMA, TDMA]
    axes:
      snr_db: [30.0]
      loss_db: ['0, 0', '0, 5', '0, 10', '0, 15', '0, 20', '0, 25', '0, 30']
    results: series snr_db loss_db metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db loss_db trial metric value
    metrics: min_rate sum_rate weighted_sum_rate jain_index rate_user_0 rate_user_1 common_rate
  ntn_altitude:
    series: [RSMA, SDMA, TDMA]
    axes:
      power_dbm: [48.8]
      altitude_km: [300.0, 450.0, 600.0, 900.0, 1200.0, 1500.0]
    results: series power_dbm altitude_km metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series power_dbm altitude_km trial metric value
    metrics: min_rate sum_rate weighted_sum_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 common_rate sum_rate_mbps weighted_sum_rate_mbps min_rate_mbps rate_user_0_mbps rate_user_1_mbps rate_user_2_mbps rate_user_3_mbps common_rate_mbps slant_range_km path_loss_db snr_db_user_0 snr_db_user_1 snr_db_user_2 snr_db_user_3
  ntn_array_size:
    series: [RSMA, SDMA, TDMA]
    axes:
      power_dbm: [57.0]
      elements: [4, 9, 16, 36, 64, 144, 256]
    results: series power_dbm elements metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series power_dbm elements trial metric value
    metrics: min_rate sum_rate weighted_sum_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 common_rate sum_rate_mbps weighted_sum_rate_mbps min_rate_mbps rate_user_0_mbps rate_user_1_mbps rate_user_2_mbps rate_user_3_mbps common_rate_mbps slant_range_km path_loss_db snr_db_user_0 snr_db_user_1 snr_db_user_2 snr_db_user_3
  ntn_elevation:
    series: ['RSMA, free space', 'SDMA, free space', 'RSMA, urban', 'SDMA, urban']
    axes:
      power_dbm: [48.8]
      elevation_deg: [10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0]
    results: series power_dbm elevation_deg metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series power_dbm elevation_deg trial metric value
    metrics: min_rate sum_rate weighted_sum_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 common_rate sum_rate_mbps weighted_sum_rate_mbps min_rate_mbps rate_user_0_mbps rate_user_1_mbps rate_user_2_mbps rate_user_3_mbps common_rate_mbps slant_range_km path_loss_db snr_db_user_0 snr_db_user_1 snr_db_user_2 snr_db_user_3
  ntn_user_rates:
    series: ['RSMA, max-min', 'SDMA, max-min', 'RSMA, sum rate', TDMA]
    axes:
      power_dbm: [48.8]
    results: series power_dbm metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series power_dbm trial metric value errors count
    metrics: min_rate sum_rate weighted_sum_rate jain_index rate_user_0 rate_user_1 rate_user_2 rate_user_3 common_rate outage sum_rate_mbps weighted_sum_rate_mbps min_rate_mbps rate_user_0_mbps rate_user_1_mbps rate_user_2_mbps rate_user_3_mbps common_rate_mbps slant_range_km path_loss_db snr_db_user_0 snr_db_user_1 snr_db_user_2 snr_db_user_3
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
  otfs_detectors:
    series: ['OTFS, LMMSE', 'OTFS, iterative', 'AFDM, LMMSE', 'AFDM, iterative', 'OFDM, LMMSE', 'OFDM, iterative']
    axes:
      snr_db: [0.0, 4.0, 8.0, 12.0, 16.0, 20.0]
      profile: [EVA]
    results: series snr_db profile metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db profile trial metric value errors count
    metrics: ber
  otfs_esr_csit:
    series: ['RSMA, perfect CSIT', 'SDMA, perfect CSIT', 'NOMA, perfect CSIT', 'RSMA, imperfect CSIT', 'SDMA, imperfect CSIT', 'NOMA, imperfect CSIT', 'SDMA, non-robust']
    axes:
      snr_db: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0]
      rho: [0.7]
    results: series snr_db rho metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db rho trial metric value
    metrics: sum_rate weighted_sum_rate min_rate jain_index rate_user_0 rate_user_1 common_rate
  otfs_esr_rho:
    series: [RSMA, SDMA, NOMA, 'SDMA, non-robust']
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
  otfs_large_frames:
    series: [RSMA, SDMA, NOMA]
    axes:
      snr_db: [20.0]
      rho: [0.7]
      delay_bins: [4, 16, 64, 128]
      doppler_bins: [4, 16, 32]
    results: series snr_db rho delay_bins doppler_bins metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db rho delay_bins doppler_bins trial metric value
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
  otfs_pilots:
    series: ['Estimated, fractional', 'Estimated, whole', 'Known paths, whole', 'Known channel, fractional', 'Known channel, whole']
    axes:
      snr_db: [15.0]
      profile: [EVA]
      pilot_db: [5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 35.0]
    results: series snr_db profile pilot_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db profile pilot_db trial metric value errors count
    metrics: ber nmse channel_error channel_energy
  outage_snr:
    series: [RSMA, SDMA, NOMA, TDMA, One user on one antenna]
    axes:
      snr_db: [0.0, 4.0, 8.0, 12.0, 16.0]
    results: series snr_db metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db trial metric value errors count
    metrics: min_rate sum_rate weighted_sum_rate jain_index rate_user_0 rate_user_1 common_rate outage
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
  sic_residual:
    series: [RSMA, SDMA, NOMA]
    axes:
      snr_db: [25.0]
      residual: [0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0]
    results: series snr_db residual metric mean ci_low ci_high trials failed infeasible stop_reason
    trials: series snr_db residual trial metric value
    metrics: min_rate sum_rate weighted_sum_rate jain_index rate_user_0 rate_user_1 rate_user_2 common_rate
  waveform_ber:
    series: ['OTFS, uncoded', 'AFDM, uncoded', 'OFDM, uncoded', 'OTFS, coded', 'AFDM, coded', 'OFDM, coded']
    axes:
      snr_db: [0.0, 4.0, 8.0, 12.0, 16.0, 20.0]
      profile: [B]
      cfo: [0.0]
    results: series snr_db profile cfo metric mean ci_low ci_high trials failed infeasible stop_reason errors count
    trials: series snr_db profile cfo trial metric value errors count
    metrics: ber bler
