"""Hybrid beams and surfaces: closed forms, slopes, and what the hardware allows."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import scipy.io

from rsmasim.arrays import complex_normal
from rsmasim.errors import InputError, SolveError
from rsmasim.optimizers.circuit import Analog, Circuit, Reflected
from rsmasim.precoding import Hybrid, Links, Ris, Surface, Unknowns
from rsmasim.precoding.coarse import fit_span
from rsmasim.registry import register
from rsmasim.studies import Trial
from rsmasim.studies.reflection import Reflection
from tests.helpers import load, outside, reference_file, run, save_plugins, scenario
from tests.tiles.test_tile_designs import values

FLAT = "channel=rayleigh sweep.snr_db=10"
HYBRID = f"{FLAT} system.antennas=8 precoding=hybrid"
SURFACE = f"{FLAT} surface=ris surface.elements=12 surface.gain_db=-15"
FILE = "channel=file channel.variable=H surface=ris surface.variable=[G,R] sweep.snr_db=10"


def saved(rng, users=2, antennas=3, trials=4, elements=5):
    shapes = {"H": (users, antennas), "G": (elements, antennas), "R": (users, elements)}
    arrays = {name: complex_normal(rng, (trials, *shape)) for name, shape in shapes.items()}
    np.savez("s.npz", **arrays)
    return arrays.values()


@pytest.mark.parametrize("connection", ["full", "partial"])
def test_one_chain_adds_one_user_s_gains_in_phase(connection):
    line = f"{HYBRID} system.users=1 precoding.rf_chains=1 precoding.connection={connection}"
    sums = np.array([abs(scenario(line).paths(trial).gain).sum() for trial in range(3)])
    assert values(f"{line} access=sdma") == pytest.approx(np.log2(1 + 10 * sums**2 / 8), abs=1e-5)


@pytest.mark.parametrize("line", ["access=sdma precoding.rf_chains=4", "precoding.rf_chains=6"])
def test_twice_the_streams_in_chains_equal_digital(line):
    digital = values(f"{FLAT} system.antennas=8 {line.removesuffix(line.split()[-1])}")
    assert values(f"{HYBRID} {line}") == pytest.approx(digital, abs=1e-4)


@pytest.mark.parametrize("direction", ["downlink", "uplink"])
def test_a_surface_adds_one_user_s_paths_in_phase(rng, direction):
    direct, incident, outgoing = saved(rng, 1, 1, 3)
    gain = abs(direct[:, 0, 0]) + abs(incident[..., 0] * outgoing[:, 0]).sum(axis=1)
    line = f"{FILE} channel.path=s.npz access=sdma system.direction={direction}"
    assert values(line) == pytest.approx(np.log2(1 + 10 * gain**2), abs=1e-5)


@pytest.mark.parametrize("is_uplink", [False, True])
@pytest.mark.parametrize("connection", ["full", "partial"])
def test_the_slopes_of_a_circuit_are_its_differences(rng, is_uplink, connection):
    analog = Analog(Hybrid(connection=connection), complex_normal(rng, (2, 3, 2)))
    sizes = (3, 6) if not is_uplink else (6, 3)
    hops = (5, sizes[1]), (sizes[0], 1, 5), (sizes[0], 1, sizes[1])
    links = Links(*(complex_normal(rng, shape) for shape in hops), sizes[0])
    count = 12 if connection == "full" else 6
    stage = Reflected(Ris(elements=5), links, np.eye(3) if is_uplink else None)
    circuit = Circuit([analog, stage], [count, 5])
    x, beams = rng.normal(size=(2, count + 5)), complex_normal(rng, (2, 4, 2))
    pulls = complex_normal(rng, (2, 3, 9, 2))
    in_beams, in_x = circuit.backward(x, circuit.forward(x, beams), pulls)
    turn, move = 1e-6 * rng.normal(size=x.shape), 1e-6 * complex_normal(rng, beams.shape)
    rise = circuit.forward(x + turn, beams + move)[-1] - circuit.forward(x - turn, beams - move)[-1]
    found = np.einsum("brms,bms->br", in_beams.conj(), move).real + np.vecdot(in_x, turn[:, None])
    assert 2 * found == pytest.approx(np.einsum("brms,bms->br", pulls.conj(), rise).real, rel=1e-6)
    own = stage.surface, x[:, -5:], links, complex_normal(rng, (2, 3, *sizes))
    assert Unknowns.pull_back(*own) == pytest.approx(Ris.pull_back(*own), abs=1e-7)


def test_saved_phases_are_those_of_the_hardware_and_give_the_rate(rng):
    direct, incident, outgoing = (array[0] for array in saved(rng, antennas=4))
    bits = "surface.phase_bits=2 precoding.phase_bits=2 precoding.connection=partial"
    done = run(
        f"{FILE} channel.path=s.npz precoding=hybrid {bits} access=sdma trials=1 save_designs=true"
    )
    rows = pd.read_parquet(done.folder / "designs.parquet")
    beams = (rows.re + 1j * rows.im).to_numpy().reshape(2, 4).T
    phases, analog = rows.surface_phases_rad[0], np.stack(rows.analog_phases_rad[:4])
    assert np.isnan(analog).tolist() == [[False, True]] * 2 + [[True, False]] * 2
    for used in (phases, analog[np.isfinite(analog)]):
        assert np.exp(4j * used) == pytest.approx(1)
    network = np.nan_to_num(np.exp(1j * analog))
    assert network @ np.linalg.pinv(network) @ beams == pytest.approx(beams)
    assert np.linalg.norm(beams) ** 2 == pytest.approx(10)
    heard = abs((direct + (outgoing * np.exp(1j * phases)) @ incident) @ beams) ** 2
    rate = np.log2((1 + heard.sum(axis=1)) / (1 + heard.sum(axis=1) - heard.diagonal())).sum()
    assert done.trials.query("metric == 'sum_rate'").value.item() == pytest.approx(rate)


@pytest.mark.parametrize("receive", [1, 2])
def test_the_errors_of_all_elements_are_scored(receive):
    line = f"{SURFACE} csit=gauss_markov csit.rho=0.8 csit.pilot_snr_db=200 access=sdma"
    one = scenario(f"{line} system.user_antennas={receive} surface.phases=random")
    links, hardware = Reflection(one, one.surface, 0).links, one.hardware(0)
    added = (links.outgoing * np.exp(1j * hardware.phases)) @ links.incident
    assert one.estimate(0).paths.flat_matrices == pytest.approx(links.direct + added)
    assert one.estimate(0).paths.flat_matrices == pytest.approx(0.8 * one.paths(0).flat_matrices)
    spread = np.eye(2) + 10**-1.5 * links.incident.conj().T @ links.incident
    assert one.geometry(0).covariance[1][1] == pytest.approx(0.36 * receive * spread)


def test_the_hops_in_a_cell_have_the_close_in_loss():
    keys = "channel.radius_m=1 channel.min_distance_m=1 surface.position_m=[300,400]"
    one = scenario(f"channel=cell surface=ris surface.elements=4000 {keys}")
    gain_db = -38.468 - 22 * np.log10(500)
    for hop in Reflection(one, one.surface, 0).links[:2]:
        assert 10 * np.log10(np.mean(abs(hop) ** 2)) == pytest.approx(gain_db, abs=0.15)


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        f"{SURFACE} system.users=3 objective=max_min surface.phase_bits=1",
        f"{HYBRID} system.users=3 precoding.connection=partial",
        *(
            pytest.param(f"{base} {more}", marks=pytest.mark.slow)
            for base in (SURFACE, HYBRID)
            for more in (
                "csit=scaled",
                "objective=energy_efficiency",
                "objective=secrecy_rate",
                "constraint=interference",
                "study.blocklength=200",
                "system.user_antennas=2",
                "system.transmitters=2 system.cooperation=coordinated",
            )
        ),
        pytest.param(
            f"{SURFACE} system.direction=uplink objective=max_min", marks=pytest.mark.slow
        ),
    ],
)
def test_rsma_never_loses_to_sdma(line):
    assert (values(f"{line} access=rsma", 2) >= values(f"{line} access=sdma", 2) - 1e-6).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "more",
    [
        "access=noma",
        "objective=secrecy_rate",
        "constraint=interference constraint.limit_db=-20",
        "constraint=sensing constraint.gain=0.7",
        "system.direction=uplink system.user_antennas=2 csit=scaled",
        "precoding=hybrid system.antennas=4",
        "study=throughput",
    ],
)
def test_optimised_phases_beat_random_ones(more):
    tuned, drawn = (
        run(f"{SURFACE} access=sdma {more} trials=3 surface.phases={phases}")
        .select()["mean"]
        .item()
        for phases in ("optimized", "random")
    )
    assert tuned > 1.05 * drawn


def test_a_beam_that_the_analog_stage_cannot_make_is_refused():
    one = scenario(f"{HYBRID} access=sdma")
    problem = one.problem(0, one.geometry(0))
    with pytest.raises(SolveError, match="analog stage"):
        problem.checked(one.optimizer.design(problem))


def test_the_manual_s_surface_shares_its_power_between_the_sides():
    save_plugins()
    line = f"{SURFACE} access=sdma objective=max_min"
    star = values(f"{line} plugins=[star.py] surface=star", 1)
    assert star > 1.1 * values(f"{line} surface.phases=random", 1)
    one = scenario(f"{line} plugins=[star.py] surface=star")
    assert Trial.of(one, 0).design().precoder.shape == (2, 2)
    assert one.hardware(0).phases.shape == (36,)


def test_a_surface_that_amplifies_is_refused(tmp_path):
    save_plugins()
    text = (tmp_path / "star.py").read_text().replace("return sides", "return 2 * sides")
    (tmp_path / "loud.py").write_text(text.replace('"star"', '"loud"'))
    with pytest.raises(InputError, match="more power than reaches it"):
        load(f"{SURFACE} plugins=[loud.py] surface=loud")


@pytest.mark.parametrize(
    "axes",
    [
        "[antenna,user,element,trial]",
        "[[antenna,element,trial],[user,element,trial]]",
        "[antenna,element,trial,user,element,trial]",
    ],
)
def test_matlab_s_order_gives_the_same(rng, axes):
    direct, incident, outgoing = saved(rng)
    arrays = {"H": direct.T, "G": incident.T, "R": outgoing.transpose(1, 2, 0)}
    scipy.io.savemat("s.mat", {name: array.conj() for name, array in arrays.items()})
    keys = f"channel.axes=[antenna,user,trial] surface.axes={axes} channel.conjugate=true"
    ours, theirs = (
        scenario(f"{FILE} surface.phases=random {line}").paths(3).gain
        for line in ("channel.path=s.npz", f"channel.path=s.mat {keys}")
    )
    assert ours == pytest.approx(theirs)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{HYBRID} precoding.rf_chains=9", "more than system.antennas"),
        (f"{HYBRID} system.power_limit=per_antenna", "equally many"),
        (f"{HYBRID} system.direction=uplink", "uplink"),
        (f"{HYBRID} optimizer=none", "designs nothing"),
        (f"{SURFACE} access=tdma", "slots"),
        (f"{SURFACE} study=capacity", "study=capacity"),
        (f"{SURFACE} csit=codebook", "has yet to make"),
        ("surface=ris channel=leo", "no place for one"),
        ("surface=ris channel=cell surface.position_m=5", "two entries"),
        (f"{FILE} channel.path=s.npz surface.variable=[R,G]", "names G first"),
        (f"{FILE} channel.path=s.npz surface.variable=[G,Q]", "surface.variable=Q is not among"),
        (f"{FILE} channel.path=s.npz surface.variable=null", "both hops"),
        (f"{FILE} channel.path=s.npz surface.elements=6", "has 5"),
        (f"{FILE} channel.path=s.npz surface.axes=[trial,user]", "G needs the axes"),
    ],
)
def test_what_cannot_work_is_refused(rng, line, cause):
    saved(rng)
    with pytest.raises(InputError, match=cause):
        load(line)


@pytest.mark.slow
def test_guo_s_draws():
    path = reference_file("ris_guo_channels.npz")
    weights = ",".join(map(str, np.load(path)["weights"]))
    line = f"channel=file channel.path={path} channel.variable=Hd objective.weights=[{weights}]"
    line += " sweep.snr_db=0 access=sdma"
    assert values(line, 100).mean() * np.log(2) == outside("guo direct")
    nats = values(f"{line} surface=ris surface.variable=[G,Hr]", 100).mean() * np.log(2)
    assert nats == outside("guo")
    assert nats >= 0.955


@pytest.mark.slow
def test_as_many_coarse_chains_as_antennas_equal_digital():
    line = f"{FLAT} system.antennas=8 system.users=3 access=sdma"
    coarse = "precoding=hybrid precoding.phase_bits=1 precoding.rf_chains=8"
    assert values(f"{line} {coarse}") == pytest.approx(values(line), abs=1e-4)


@pytest.mark.slow
def test_coarse_chains_together_reach_a_target_that_one_would_miss():
    sensing = "constraint=sensing constraint.gain=0.9 constraint.targets_deg=20"
    line = f"{HYBRID} access=sdma precoding.phase_bits=2 {sensing}"
    assert values(line, 1, "target_gain") >= 0.9 - 1e-5


def test_no_single_turn_improves_a_fitted_span(rng):
    beams, step = complex_normal(rng, (6, 2)), np.pi / 2

    def held(matrix):
        return np.linalg.norm(matrix @ np.linalg.pinv(matrix) @ beams) ** 2

    matrix, most = fit_span(np.ones((6, 2), complex), beams, step)
    assert most == pytest.approx(held(matrix))
    for place, turn in product(np.eye(12).reshape(12, 6, 2), (step, -step)):
        assert held(matrix * np.exp(1j * turn * place)) <= most + 1e-8


@pytest.mark.slow
def test_a_lossy_surface_is_tuned_for_the_errors_that_it_reflects():
    @register("lossy")
    class Lossy(Surface):
        def reflect(self, x, incident, listeners):
            return 0.1 * np.exp(1j * x)[:, None, :, None] * incident

    line = f"{FLAT} csit=scaled access=sdma surface.elements=8"
    lossy = values(f"{line} surface=lossy surface.gain_db=10", 2)
    assert lossy == pytest.approx(values(f"{line} surface=ris surface.gain_db=-10", 2), rel=3e-3)


@pytest.mark.parametrize(
    ("method", "wrong", "cause"),
    [
        ("pull_back", lambda *given: -Ris.pull_back(*given), "pull_back disagrees"),
        ("reflect", lambda *given: Ris.reflect(*given)[:, 0], "listeners or 1"),
    ],
)
def test_a_surface_s_own_mistake_is_named(method, wrong, cause):
    register("wrong")(type("Wrong", (Ris,), {method: wrong, "__module__": __name__}))
    with pytest.raises(InputError, match=cause):
        load(f"{SURFACE} surface=wrong")


def test_a_given_estimate_is_refused_by_name_beside_a_surface(rng):
    saved(rng)
    np.save("e.npy", np.load("s.npz")["H"])
    line = f"{FILE} channel.path=s.npz access=sdma"
    with pytest.raises(InputError, match=r"surface=ris is refused with channel\.estimate"):
        load(f"{line} channel.estimate=e.npy")
