"""Benchmarks: ours against a peer in one run. Start with ``python -m bench --help``."""
