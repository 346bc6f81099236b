import numpy as np

from rsmasim.access import Rsma, Users
from rsmasim.channels import Dimensions, GaussMarkov, Leo
from rsmasim.codes import PolarCode
from rsmasim.link import Qam
from rsmasim.optimizers import PowerLimit, Problem, Sqp
from rsmasim.rates import EquivalentChannel
from rsmasim.waveforms import Otfs

rng, waveform, power = np.random.default_rng(0), Otfs(4, 4, prefix="none"), 100.0
paths = Leo().draw(Dimensions(users=2, antennas=2, frame=waveform.frame), 0, rng)
geometry = EquivalentChannel(GaussMarkov(rho=0.7).believe(paths, power, rng), waveform)
plans = Rsma().plans(Users((0, 1), geometry.strength, waveform))
problem = Problem(geometry, plans, PowerLimit(power))
design = Sqp().design(problem)
print(problem.values(problem.model(design.plan), design.precoder[None]) / np.log(2))

code, qam = PolarCode(length=200, payload=80), Qam(bits_per_symbol=4)
bits = rng.integers(0, 2, 80)
assert (code.decode(qam.llr(qam.modulate(code.encode(bits)), sinr=10.0)) == bits).all()
