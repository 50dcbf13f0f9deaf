"""The finite-size estimate: the order-2 bound, times the delay of a complete graph with as many leading nodes."""

import math
from typing import Any

import numpy as np

from gpunbt.report._yardstick import DELAYS
from gpunbt.spectral import SpectralRadius, node_scores


def carrying_nodes(bound: SpectralRadius) -> float:
    """(Σv²)³/(Σv³)², which is n for a Perron vector v that is even on n nodes."""
    scores = node_scores(bound)
    return float(np.square(scores).sum() ** 3 / (scores**3).sum() ** 2)


def delay(nodes: Any) -> Any:
    """The onset of a complete graph on so many nodes, over its order-2 bound; at least 1."""
    sizes, values = list(DELAYS), list(DELAYS.values())
    beyond = 1 + (values[-1] - 1) * (sizes[-1] / nodes) ** (1 / 3)  # the critical window narrows as a cube root
    return np.where(nodes > sizes[-1], beyond, np.maximum(np.interp(np.log(nodes), np.log(sizes), values), 1))


def finite_size(order_2: SpectralRadius) -> float:
    return min(float(delay(carrying_nodes(order_2))) / order_2.radius, 1.0) if order_2.radius else math.inf
