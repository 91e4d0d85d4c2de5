"""Print the tables of docs/performance.md, with their targets. The exit status is 1 if one is missed.

    python tests/benchmarks [table ...] [part of a row's name ...]

The tables are filters, fits, gaps, estimators and lengths, whose rows can be picked by name, as in
``python tests/benchmarks "order 3" output_gap``; and accuracy, imports, growth, large and denormals.

Needs scipy 1.18, and so Python 3.12 or newer; Linux, for memory; and R with nlme, for that row.
"""

import os
import sys
import warnings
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

    by_row = peers.filters, peers.fits, peers.gaps, peers.estimators, scale.lengths
    whole = peers.accuracy, peers.imports, scale.growth, scale.large, scale.denormals
    tables = {table.__name__: table for table in by_row + whole}
    measure.WANTED += [word for word in sys.argv[1:] if word not in tables]
    if {"-h", "--help"} & set(measure.WANTED):
        sys.exit(__doc__)
    named = [tables[word] for word in sys.argv[1:] if word in tables]
    warnings.simplefilter("ignore")  # Some series put the AR terms on their boundary, for the peer as for us.
    sm_trend.show_versions()
    print()
    met = [
        each
        for table in named or (by_row if measure.WANTED else by_row + whole)
        for each in measure.show(table())
    ]
    sys.exit(not all(met) if met else "No row has such a name. See --help.")
