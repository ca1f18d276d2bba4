"""Times a piece of work and its baseline in turn, so that both see the same load on the computer."""

import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "configs" / "examples"
PLCSAFETY = str(Path(sysconfig.get_path("scripts")) / "plcsafety")
Work = Callable[[], object]


@dataclass(frozen=True)
class Row:
    """One result, printed as a row of a Markdown table.

    Attributes:
        goal: The highest allowed ratio of `measured` to `baseline`.
        faster: The ratio is turned round, and `goal` is the least allowed speed-up.
    """

    work: str
    measured: float
    baseline_name: str
    baseline: float
    goal: float
    faster: bool = False
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.baseline / self.measured if self.faster else self.measured / self.baseline

    @property
    def reached(self) -> bool:
        return self.ratio >= self.goal if self.faster else self.ratio <= self.goal

    def _with_unit(self, value: float) -> str:
        if self.unit != "s":
            return f"{value:.0f} {self.unit}".rstrip()
        if value >= 1:
            return f"{value:.4g} s"
        if value >= 1e-3:
            return f"{value * 1e3:.3g} ms"
        return f"{value * 1e6:.3g} µs"

    def __str__(self) -> str:
        cells = (
            self.work,
            self._with_unit(self.measured),
            self.baseline_name,
            self._with_unit(self.baseline),
            f"{self.ratio:.2f} faster" if self.faster else f"{self.ratio:.2f}",
            f"≥ {self.goal:g}" if self.faster else f"≤ {self.goal:g}",
            "yes" if self.reached else "NO",
        )
        return f"| {' | '.join(cells)} |"


def medians(works: Sequence[Work], rounds: int, *, warm_up: bool = True) -> list[float]:
    """Return the median time of each piece of work in seconds, after one round to warm up."""
    warm_up_rounds = 1 if warm_up else 0
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds + warm_up_rounds):
        for work, taken in zip(works, times, strict=True):
            began = time.perf_counter()
            work()
            taken.append(time.perf_counter() - began)
    return [median(taken[warm_up_rounds:]) for taken in times]


def command(*arguments: object, cwd: Path | None = None, codes: tuple[int, ...] = (0,)) -> Work:
    def run() -> None:
        result = subprocess.run(list(map(str, arguments)), cwd=cwd, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        if result.returncode not in codes:
            raise RuntimeError(f"{arguments} ended with {result.returncode}: {result.stderr.decode()}")

    return run


def python(code: str, cwd: Path | None = None) -> Work:
    return command(sys.executable, "-c", code, cwd=cwd)


def peak_megabytes(*arguments: object, cwd: Path) -> float:
    """Return a command's peak memory. This works only on Linux.

    A small process starts the command, because a child's peak begins at its parent's size.
    """
    code = "import resource as r, subprocess as s, sys; s.call(sys.argv[1:], stdout=s.DEVNULL); "
    code += "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    return int(subprocess.check_output([sys.executable, "-c", code, *map(str, arguments)], cwd=cwd)) / 1024
