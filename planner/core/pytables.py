"""The HDF5 library, which is slow to import and must be set up first."""

import os
from typing import Any


def library() -> Any:
    # Locking fails on network file systems, and is not needed: one process writes, then renames.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    import tables

    return tables
