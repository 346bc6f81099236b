"""Run the benchmarks, the usual or the named ones, on an otherwise idle machine: `make bench`."""

import sys
from importlib import import_module

from rsmasim._support.threads import use_one_thread

# Those of the table in docs/performance.md, and the slower ones, which run only by name.
TABLE = (
    "wait design multicast polar_decoding ldpc allocation link sizes arrays surface batch satellite"
)
OTHERS = (
    "wideband ldpc_sizes largest code_loss detectors runner release start search memory "
    "coverage tuning"
)
NAMES = [*TABLE.split(), *OTHERS.split()]


def main() -> None:
    use_one_thread(force=True)
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. They are: {', '.join(NAMES)}.")
    # Both sides of every ratio run as a worker does.
    import_module("rsmasim.runner.worker").prepare_process()
    for name in sys.argv[1:] or TABLE.split():
        for what, figure, target in import_module(f"benchmarks.{name}").measure():
            print(f"{what}: {figure}" + f" (target: {target})" * bool(target), flush=True)


main()
