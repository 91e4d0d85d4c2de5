"""Compiles the kernels. All else about the package is in pyproject.toml."""

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = (
    "sm_trend.engine.basis.square_root_filter",
    "sm_trend.engine.basis.trend_loops",
    "sm_trend.engine.components.kalman_filter",
)
# Cython's support code for arrays, which each kernel would otherwise compile again. Cython writes its source.
SUPPORT = "sm_trend.engine._memoryviews"


class BuildKernels(build_ext):
    """Translates the kernels to C in turn, and then compiles them side by side."""

    def build_extensions(self) -> None:
        translated = cythonize(
            self.extensions, build_dir=self.build_temp, shared_utility_qualified_name=SUPPORT
        )
        sources = {extension.name: extension.sources for extension in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
            if self.compiler.compiler_type != "msvc":
                # Python's own flags ask for debug symbols, which are slow to make and of no use to a user.
                extension.extra_compile_args.append("-g0")
                if extension.name == SUPPORT:  # It has no loop that would gain from more.
                    extension.extra_compile_args.append("-O1")
        self.parallel = self.parallel or len(self.extensions)
        super().build_extensions()


# All are optional: without a C compiler, the kernels run as plain Python.
kernels = [Extension(name, [name.replace(".", "/") + ".py"], optional=True) for name in KERNELS]
support = Extension(SUPPORT, [], optional=True)
setup(ext_modules=[*kernels, support], cmdclass={"build_ext": BuildKernels})
