"""The C library as `cargo xtask c` lays it out, or as COHEAR_C names it in an unpacked archive."""

import os
import shutil
from pathlib import Path

import pytest

from measure import corpus


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """A copy at another path, so that nothing can depend on where it was built."""
    original = Path(os.environ.get("COHEAR_C", corpus.TARGET / "c"))
    return shutil.copytree(original, tmp_path_factory.mktemp("moved") / "with a space")
