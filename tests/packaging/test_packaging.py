import os
import re
import subprocess
import sys
import tarfile
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGES = [pattern.rstrip("*") for pattern in PROJECT["tool"]["setuptools"]["packages"]["find"]["include"]]


def find_python(**environment):
    command = ["/bin/sh", ROOT / "scripts" / "find-python"]
    return subprocess.run(command, env={"PATH": os.environ["PATH"]} | environment, capture_output=True, text=True)


def test_set_up_finds_a_python_that_works():
    assert find_python(PYTHON=sys.executable).stdout == f"{sys.executable}\n"


@pytest.mark.parametrize(
    ("environment", "named"),
    [({"PATH": "/absent"}, "Python 3.11"), ({"PYTHON": sys.executable, "CC": "absent-cc"}, "C compiler")],
)
def test_set_up_names_what_is_missing(environment, named):
    result = find_python(**environment)
    assert result.returncode == 1
    assert named in result.stderr


def test_each_dependency_is_pinned_to_a_version_it_allows():
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "constraints.txt").read_text(), re.MULTILINE))
    pins = {canonicalize_name(name): version for name, version in pins.items()}
    project = PROJECT["project"]
    wanted = map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"])
    unpinned = [str(each) for each in wanted if pins.get(canonicalize_name(each.name), "") not in each.specifier]
    assert unpinned == []


def test_the_source_archive_and_the_image_hold_every_file_of_the_packages(tmp_path):
    command = ["setup.py", "-q", "egg_info", "--egg-base", tmp_path, "sdist", "--dist-dir", tmp_path]
    subprocess.run([sys.executable, *command], cwd=ROOT, env=os.environ | {"KEEPSET_SKIP_ENGINE": "1"}, check=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        shipped = {name.partition("/")[2] for name in archive.getnames()}
    files = [path for package in PACKAGES for path in (ROOT / package).rglob("*") if path.is_file()]
    assert {str(path.relative_to(ROOT)) for path in files if path.suffix not in (".so", ".pyc")} - shipped == set()
    assert {f"!{package}" for package in PACKAGES} <= set((ROOT / ".dockerignore").read_text().split())
