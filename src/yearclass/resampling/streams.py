"""Blocks of replicates, each with a random stream of its own."""

import hashlib

import numpy as np

# Part of what a seed means: changing it changes every replicate.
BLOCK_SIZE = 250
MOST_PILOT_BLOCKS = 40


def block_count(replicates: int) -> int:
    """Blocks are always computed whole, so that asking for more replicates keeps them all."""
    return -(-replicates // BLOCK_SIZE)


def pilot_count(replicates: int) -> int:
    """The blocks that a point estimate may itself be solved on."""
    return min(block_count(replicates), MOST_PILOT_BLOCKS)


def block_stream(seed: int, analysis: str, block: int) -> np.random.Generator:
    """The same stream whichever job or machine asks for it."""
    name = int.from_bytes(hashlib.sha256(analysis.encode()).digest()[:8], "big")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(name, block)))


def block_file(block: int) -> str:
    """Within an analysis's folder."""
    return f"replicates/block-{block:05d}.npy"
