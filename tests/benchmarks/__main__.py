"""Print the tables of docs/performance.md. The exit status is 1 if a target is missed.

    python tests/benchmarks [speed] [estimators] [accuracy] [imports] [growth] [large] [denormals]

Needs scipy 1.18, and so Python 3.12 or newer; Linux, for memory; and R with nlme, for that row.
"""

import os
import sys
from pathlib import Path

if __name__ == "__main__":
    # One thread for us and for the peers alike. The libraries read this when they are imported.
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.path.append(str(Path(__file__).parents[1]))
    from scipy import signal

    if not hasattr(signal, "whittaker_henderson"):
        sys.exit("The benchmark needs scipy 1.18, which needs Python 3.12 or newer.")
    import measure
    import peers
    import scale

    import sm_trend

    parts = (
        peers.speed,
        peers.estimators,
        peers.accuracy,
        peers.imports,
        scale.growth,
        scale.large,
        scale.denormals,
    )
    tables = {part.__name__: part for part in parts}
    if not set(sys.argv[1:]) <= set(tables):
        sys.exit(__doc__)
    sm_trend.show_versions()
    print()
    met = [measure.show(tables[name]()) for name in sys.argv[1:] or tables]
    sys.exit(not all(met))
