"""Compiles each engine module that has a .pxd file beside it. Everything else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# Fused multiply-adds would make results depend on the processor, and a log must replay the same everywhere.
FLAGS = ["-O2", "-g0", "-ffp-contract=off"]
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    "cpow": True,
    "show_performance_hints": False,
    "auto_pickle": False,
    "binding": False,  # plain built-in methods: a fifth less to compile
}
# One copy of Cython's memoryview support, in place of one per module.
SHARED = "algorithms._shared"

if os.environ.get("KEEPSET_SKIP_ENGINE"):  # set by the Makefile, which compiles in a step of its own
    setup()
elif __name__ == "__main__":
    # libm.pxd only declares C functions, so it has nothing to compile.
    sources = sorted(path.with_suffix(".py") for path in Path("algorithms").rglob("*.pxd") if path.stem != "libm")
    modules = [
        Extension(".".join(source.with_suffix("").parts), [str(source)], extra_compile_args=FLAGS) for source in sources
    ]
    modules.append(Extension(SHARED, ["build/_shared.c"], extra_compile_args=FLAGS))
    Path("build").mkdir(exist_ok=True)
    cores = os.cpu_count() or 1
    setup(
        ext_modules=cythonize(
            modules,
            build_dir="build",
            compiler_directives=DIRECTIVES,
            nthreads=cores,
            quiet=True,
            shared_utility_qualified_name=SHARED,
        ),
        options={"build_ext": {"parallel": cores}},
    )
