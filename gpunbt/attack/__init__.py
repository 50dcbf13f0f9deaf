"""Attacks: rankings of nodes and edges, and what removing them does."""

from gpunbt.attack._attack import METHODS, attack
from gpunbt.attack._listing import listing_of_file
from gpunbt.attack._result import Attack

__all__ = ["METHODS", "Attack", "attack", "listing_of_file"]
