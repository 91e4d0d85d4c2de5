"""Compiles the kernels. All else about the package is in pyproject.toml."""

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = (
    "sm_trend.engine.basis.square_root_filter",
    "sm_trend.engine.basis.trend_loops",
    "sm_trend.engine.components.kalman_filter",
)


class BuildKernels(build_ext):
    """Translates the kernels to C in turn, as Cython is not thread-safe, and compiles them side by side."""

    def build_extensions(self) -> None:
        for extension in self.extensions:
            (translated,) = cythonize(extension, build_dir=self.build_temp)
            extension.sources = translated.sources
            if self.compiler.compiler_type != "msvc":
                # Python's own flags ask for debug symbols, which are slow to make and of no use to a user.
                extension.extra_compile_args.append("-g0")
        self.parallel = self.parallel or len(self.extensions)
        super().build_extensions()


setup(
    # They are optional: without a C compiler, the kernels run as plain Python.
    ext_modules=[Extension(name, [name.replace(".", "/") + ".py"], optional=True) for name in KERNELS],
    cmdclass={"build_ext": BuildKernels},
)
