import gc
import os
import textwrap

import pytest
from hypothesis import settings

# The tests run side by side, and hold so many modules that looking for garbage at the usual rate is slow.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
gc.set_threshold(50_000)

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Two workers begin at the start and in the middle. These tests would have both compile the same kernels."""
    items.sort(key=lambda item: "faults" in item.path.parts)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file into an empty working folder."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        data = content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode(encoding)
        path.write_bytes(data)
        return path

    return write_file
