"""The checks themselves: they reach every kernel, pass on a sound device, and say what is wrong on another."""

import functools
import math

import numpy as np
import pytest

from gpunbt.backend import FAMILIES, family_of
from gpunbt.backend._source import entries
from gpunbt.checks import _answers, _run, run_checks
from gpunbt.checks._cases import CASES
from tests.emulator import cupy


def problems(*arguments):
    return [(each.operation, each.problem) for each in run_checks(*arguments) if each.problem]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_familys_checks_pass_and_launch_all_of_it(family, emulator):
    assert problems([family]) == []
    assert entries(family).keys() - set(emulator.launches) == set()
    used = {family_of(entries()[name][0]) for name in emulator.launches}
    assert max(used, key=list(FAMILIES).index) == family  # so a fault is met first in the family that has it


@pytest.mark.parametrize("entry", ["cut_no_corner_solo", "dot_rows_warp", "add_tiles_warp", "sum_closures_warp"])
def test_no_other_method_covers_for_a_kernel_that_does_nothing(entry, emulator, monkeypatch):
    def get_function(module, name, real=cupy.RawModule.get_function):
        launch = real(module, name)
        return functools.wraps(launch)(lambda *arguments: None) if name == entry else launch

    monkeypatch.setattr(cupy.RawModule, "get_function", get_function)
    outcomes = run_checks([family_of(entries()[entry][0])])
    assert any(outcome.problem and not outcome.is_passing_trouble for outcome in outcomes)


@pytest.mark.gpu
@pytest.mark.parametrize("device", ["gpu"], indirect=True)
def test_the_thorough_checks_pass_on_a_gpu(device):
    assert problems(FAMILIES, True) == []


@pytest.mark.parametrize("family", [family for family in FAMILIES if family.endswith(("bounds", "orders"))])
def test_no_method_in_a_check_hangs_on_rounding(family, monkeypatch):
    """A sound GPU adds in another order. If that could change the method, its check would fail."""
    as_graph = _answers.as_graph

    def methods(seed):
        def renumbered(pairs, **options):
            return as_graph(np.random.default_rng(seed).permutation(pairs.max() + 1)[pairs], **options)

        monkeypatch.setattr(_answers, "as_graph", renumbered)
        return [value for case in CASES[family] for name, value in case.run("cpu").items() if "method" in name]

    found = [methods(seed) for seed in range(6)]
    assert found[0] and all(each == found[0] for each in found)


@pytest.mark.parametrize(
    ("got", "expected", "words"),
    [
        ([1.0, math.nan], [1.0, math.nan], None),
        ([1.0, 2.0 + 1e-10], [1.0, 2.0], None),
        ([1.0, 2.001], [1.0, 2.0], "x[1] is 2.001, and should be 2.0"),
        (math.nan, 2.0, "x is nan, and should be 2.0"),
        ([2**60 + 1], [2**60], f"x is {2**60 + 1}, and should be {2**60}"),
        ("arnoldi", "batch", "x is arnoldi, and should be batch"),
        ([1], [1, 1], "x has 1 entries, and should have 2"),
    ],
)
def test_a_difference_is_named(got, expected, words):
    assert _run._difference("x", got, expected, 1e-9) == words
