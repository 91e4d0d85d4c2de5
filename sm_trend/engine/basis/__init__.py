"""Private. The solver of a basis with an AR cycle.

`solution`, `smoother` and `likelihood` take a `System`. In general they put it in `state_space` form for the
kernel `square_root_filter`. A trend alone goes through `trend_alone` to the faster kernel `trend_loops`, and
so do the bare series in `arrays`.
"""
