"""What the kernels use of the ``cython`` module, for machines that lack it."""

from contextlib import nullcontext

compiled = False
nogil = nullcontext()
