"""Private. The solvers: arrays in, frozen dataclasses out. They know neither pandas nor statsmodels.

`solvers.solve` takes a `System` to a `Solution`, by the solver in ``basis`` or that in ``components``. Each
keeps its loops over time in kernels: plain Python, which Cython compiles with the types in a ``.pxd`` file.
"""

from .basis import square_root_filter, trend_loops
from .components import kalman_filter

KERNELS = (square_root_filter, trend_loops, kalman_filter)
COMPILED = not any(str(kernel.__file__).endswith(".py") for kernel in KERNELS)

__all__ = ["COMPILED"]
