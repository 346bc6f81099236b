"""Constants of the SI. `scipy.constants` has them too, but is slow to import."""

SPEED_OF_LIGHT_M_S = 299_792_458.0
BOLTZMANN_J_K = 1.380649e-23
# NR's normal cyclic prefix, as a share of a symbol.
NORMAL_PREFIX = 144 / 2048
