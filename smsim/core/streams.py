"""Random numbers that depend on the seed and the zone alone, never on how work is shared out."""

import hashlib

import numpy as np

from smsim.core.problem.inputs import text


def stream(seed: int, zone: object) -> np.random.Generator:
    """The zone's own generator."""
    digest = hashlib.blake2b(f"{seed}:{text(zone)}".encode(), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(digest))
