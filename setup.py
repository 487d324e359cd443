"""Compiles the kernels: every module that has a `.pxd` file beside it.

Set PORTMATCH_CHECKED=1 for a build with bounds checks and AddressSanitizer (GCC or Clang).
"""

import os
from contextlib import suppress
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

PACKAGE = Path("qiskit_portmatch")
CHECKED = os.environ.get("PORTMATCH_CHECKED") == "1"
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
    "wraparound": False,
    "boundscheck": CHECKED,
}
SHARED_HEADER = """#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <cmath>
#include <ios>
#include <mutex>
#include <stdexcept>
#include <unordered_set>
#include "_native.h"
"""


class BuildKernels(build_ext):
    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self):
        if self.compiler.compiler_type == "msvc":
            compile_flags, link_flags = ["/std:c++17"], []
        else:
            # Fused multiply-adds would let one seed give different circuits on different CPUs.
            compile_flags = ["-std=c++17", "-O2", "-g0", "-ffp-contract=off"]
            link_flags = ["-fsanitize=address"] if CHECKED else []
            if CHECKED:
                compile_flags += ["-g", "-fsanitize=address", "-D_GLIBCXX_ASSERTIONS"]
            with suppress(CompileError):  # as when one build is for two architectures
                compile_flags += ["-include", self.precompiled_header(compile_flags)]
        for extension in self.extensions:
            extension.extra_compile_args = compile_flags
            extension.extra_link_args = link_flags
        super().build_extensions()

    def precompiled_header(self, flags):
        """Reading the same headers again would be a third of each kernel's time."""
        header = Path(self.build_temp, "shared.h")
        header.parent.mkdir(parents=True, exist_ok=True)
        for path in header, header.with_suffix(".cpp"):
            path.write_text(SHARED_HEADER)
        (compiled,) = self.compiler.compile(
            [str(header.with_suffix(".cpp"))],
            include_dirs=[str(PACKAGE)],
            extra_preargs=["-x", "c++-header"],
            extra_postargs=flags,
        )
        Path(compiled).replace(f"{header}.gch")
        return str(header.resolve())

    def run(self):
        super().run()
        # Python started in a clone imports the clone, not the installed copy.
        self.copy_extensions_to_source()


kernels = [
    Extension(
        ".".join(declarations.with_suffix("").parts),
        [declarations.with_suffix(".py").as_posix()],
        language="c++",
        include_dirs=[str(PACKAGE)],
        depends=[(PACKAGE / "_native.h").as_posix()],
    )
    for declarations in sorted(PACKAGE.rglob("*.pxd"))
    if declarations.with_suffix(".py").exists()
]
if __name__ == "__main__":  # Cython's worker processes may import this file
    modules = cythonize(
        kernels, build_dir="build/cython", compiler_directives=DIRECTIVES, nthreads=os.cpu_count()
    )
    setup(ext_modules=modules, cmdclass={"build_ext": BuildKernels})
