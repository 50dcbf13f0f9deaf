"""Orders above 2: the cycle trie against the explicit matrix, and four deep cases with known answers."""

from bench import networks, peers
from bench.harness import Setup, agree, duration, heading, measure, row, verdict
from bench.speed import radius

#: Network, order, and 1/λ from an independent implementation.
DEEP = [
    ("facebook.edges", 6, 0.3122630442),
    ("euroroad.edges", 12, 0.4727064695),
    ("us-power.edges", 8, 0.2260877890),
    ("email.edges", 4, 0.0541582407),
]


def high_orders(setup: Setup) -> None:
    paths = {path.name: path for path in networks.files(setup.data, "paper")}
    tiny, device = networks.tiny(), setup.device
    source = paths.get("facebook.edges", "barabasi-albert:n=3000,m=2")
    edges = networks.connected(source)
    ours = measure(radius, edges, 4, device, repeats=setup.repeats, warm_up=(tiny, 4, device))
    theirs = measure(peers.explicit_high_order, edges, 4, repeats=setup.repeats, warm_up=(tiny, 3))
    agree("order 4", ours.answer, theirs.answer, 1e-8)
    heading("Order 4 against explicit B^(4) and ARPACK", "network", "gpunbt", "peer", "time", "memory")
    # Resident memory is too coarse to measure less than a megabyte.
    ratios = theirs.seconds / ours.seconds, theirs.memory / max(ours.memory, 1e6)
    row(getattr(source, "name", source), ours, theirs, *(verdict(ratio, 20) for ratio in ratios))

    if deep := [case for case in DEEP if case[0] in paths]:
        heading("Deep orders", "network", "order", "1/λ", "time", "peak memory")
    for name, order, expected in deep:
        result = measure(radius, networks.connected(paths[name]), order, device, repeats=1, warm_up=(tiny, 4, device))
        agree(f"{name}, order {order}", 1 / result.answer, expected, 2e-9)  # the known values have ten decimals
        time = f"{duration(result.seconds)}" if result.seconds < 1 else verdict(result.seconds, 60, " s", at_most=True)
        row(name, order, f"{1 / result.answer:.10f}", time, verdict(result.memory / 1e9, 4, " GB", at_most=True))
