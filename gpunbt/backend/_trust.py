"""A GPU earns trust at first use: each family of kernels is checked against the CPU once, and the verdict is kept."""

import contextlib
import hashlib
import json
import threading
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from gpunbt._cache import cache_folder
from gpunbt._errors import GpuError
from gpunbt._output import replacing
from gpunbt._progress import report
from gpunbt._version import __version__
from gpunbt.backend._checker import Outcome, check_in_child
from gpunbt.backend._families import FAMILIES
from gpunbt.backend._gpu import Gpu
from gpunbt.backend._source import OPTIONS, cuda_source

#: The verdict on a family that passed. That on one that failed says what went wrong.
PASSED = "passed"
_PROGRESS = "compiling and checking the kernels for"


class Trust:
    """The verdicts on one GPU's kernels, as this process knows them."""

    def __init__(self, gpu: Gpu) -> None:
        self.gpu = gpu
        self.verdicts: dict[str, str] = {}
        self._lock = threading.Lock()
        self._is_waived = False

    @contextlib.contextmanager
    def waived(self) -> Iterator[None]:
        """Let any kernel run meanwhile. This is for the checks themselves."""
        before, self._is_waived = self._is_waived, True
        try:
            yield
        finally:
            self._is_waived = before

    def unchecked(self, families: Collection[str]) -> list[str]:
        """Return those that have no verdict here or on disk, in the order in which they are checked."""
        for family in families:
            if family not in self.verdicts and (stored := self._load(family)):
                self.verdicts[family] = stored
        return [family for family in FAMILIES if family in families and family not in self.verdicts]

    def require(self, families: Collection[str]) -> None:
        """Raise a `GpuError` unless all have passed. Those that have no verdict are checked first."""
        if self._is_waived or all(self.verdicts.get(family) == PASSED for family in families):
            return
        with self._lock:
            unchecked = self.unchecked(families)
            for family in families:
                if (verdict := self.verdicts.get(family, PASSED)) != PASSED:
                    raise self._failure(family, verdict)
            for outcome in self.check(unchecked) if unchecked else ():
                if outcome.is_passing_trouble:
                    raise GpuError(
                        f"its kernels for {outcome.family} could not be checked ({_verdict(outcome)}); "
                        "the next use tries again. If the GPU admits only one process, run `gpunbt doctor` first. "
                        f"If the machine is not to blame, {self._bug_report()}"
                    )
                if outcome.problem:
                    raise self._failure(outcome.family, _verdict(outcome))

    def check(self, families: Sequence[str], is_thorough: bool = False) -> list[Outcome]:
        """Check some families, whatever their verdicts were, and keep the new ones. The first problem ends it."""
        outcomes = []
        try:
            for outcome in check_in_child(self.gpu, families, is_thorough):
                report(_PROGRESS, f"{outcome.family} ({families.index(outcome.family) + 1} of {len(families)})")
                if not outcome.has_ended:
                    continue
                outcomes.append(outcome)
                if (outcome.problem or outcome.is_last) and not outcome.is_passing_trouble:
                    self._keep(outcome.family, _verdict(outcome))
        finally:
            report(_PROGRESS, None)
        return outcomes

    def _failure(self, family: str, verdict: str) -> GpuError:
        return GpuError(
            f"its kernels for {family} failed their check against the CPU ({verdict}); {self._bug_report()}"
        )

    def _bug_report(self) -> str:
        return (
            "in a bug report, give this line and the output of `gpunbt doctor`, which also checks them anew "
            f"[gpunbt {__version__}; {self.gpu.describe()}]"
        )

    def _path(self, family: str) -> Path:
        """Another source, compiler, driver or model of GPU gives another file."""
        key = repr((cuda_source(family), OPTIONS, __version__, self.gpu.model, self.gpu.software))
        name = f"{family.replace(' ', '-')}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.json"
        return cache_folder() / "gpu-checks" / name

    def _load(self, family: str) -> str | None:
        """A file that is missing, unreadable or damaged is no verdict."""
        try:
            verdict = json.loads(self._path(family).read_bytes())["verdict"]
        except (OSError, ValueError, LookupError, TypeError):
            return None
        return verdict if isinstance(verdict, str) else None

    def _keep(self, family: str, verdict: str) -> None:
        self.verdicts[family] = verdict
        with contextlib.suppress(OSError):  # the next process then checks again
            path = self._path(family)
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as file:
                file.write(json.dumps({"family": family, "verdict": verdict, "gpu": self.gpu.describe()}).encode())


def _verdict(outcome: Outcome) -> str:
    return f"{outcome.operation}: {outcome.problem}" if outcome.problem else PASSED
