"""Random streams are keyed by seed and names, so that no draw depends on any other."""

import hashlib

import numpy as np


def stream_key(seed: int, *names: str | int) -> int:
    text = "\0".join(map(str, (seed, *names)))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


def generator(seed: int, *names: str | int) -> np.random.Generator:
    """A stream for code outside kernels."""
    return np.random.default_rng(stream_key(seed, *names))
