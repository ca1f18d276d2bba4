"""ISO 13849-1: the simplified procedure of 4.5.4, with Annexes C, D, E and K."""

from collections.abc import Sequence

from plcsafety.findings import doubt, error, note
from plcsafety.project.quantities import HOURS_PER_YEAR, YEAR, show_duration
from plcsafety.reliability.bands import SIL_OF_PL, at_least, below, pl_rank
from plcsafety.reliability.chain.claims import HIGHEST_PL, Limit
from plcsafety.reliability.chain.link import Calculation, Link
from plcsafety.reliability.methods.categories import LEAST_DC, LEAST_TESTS
from plcsafety.reliability.parts.figures import RatedPart
from plcsafety.reliability.parts.rates import coverage, mttfd
from plcsafety.reliability.worksheet import Missing, Term, lowest, total

_CAP_YEARS = {"B": 27, "1": 100, "2": 100, "3": 100, "4": 2500}
_LEAST_YEARS = {"B": 3, "1": 30, "2": 3, "3": 3, "4": 30}
_TABLES_MISSION = 20 * YEAR
_LEAST_CCF_SCORE = 65


def calculate(calculation: Calculation) -> Link:
    category = _category(calculation)
    rules = _Rules(calculation, category)
    pfh = calculation.attempt("pfh", rules.pfh)
    calculation.lacks["pfd"] = f"ISO 13849-1 gives no PFD. Give '{calculation.name}' the 'method' iec61508."
    rank = 0 if rules.broken else pl_rank(HIGHEST_PL[category])
    limit = Limit(SIL_OF_PL[rank], rank, f"{'a broken rule of ' if rules.broken else ''}Category {category}")
    return calculation.link(f"Category {category}", pfh=pfh, limit=limit, redundant=category in ("3", "4"))


def _category(calculation: Calculation) -> str:
    """The stated one, or the least that the architecture implies."""
    if calculation.category:
        return calculation.category
    architecture = calculation.architecture()
    if architecture == "1oo2":
        return "3"
    if architecture != "1oo1":
        raise Missing(f"No category stands for {architecture}. Give '{calculation.name}' another 'method'.")
    return "2" if calculation.test_channel else "B"


class _Rules:
    """A category's rules. Each is checked even if the data for another is missing."""

    def __init__(self, calculation: Calculation, category: str) -> None:
        self._calculation, self._sheet, self._category = calculation, calculation.sheet, category
        self.broken = False

    def _need(self, holds: bool, what: str) -> None:
        if not holds:
            self.broken = True
            message = f"Category {self._category} needs {what}."
            self._sheet.findings.append(error("category-rule", self._calculation.name, message))

    def pfh(self) -> Term | None:
        self._check_structure()
        years = self._mttfd()
        dc = self._dc_average() if self._category in LEAST_DC else None
        if self._category == "2" and self._calculation.test_channel:
            tester = self._channel("MTTFd(test)", self._calculation.test_channel).value
            self._need(at_least(tester, years.value / 2), f"a test_channel with half the MTTFd; it has {tester:.3g} a")
        if self.broken:
            return None
        if dc is None:
            return self._sheet.let("PFH", 1 / (years * HOURS_PER_YEAR), "/h")
        self._calculation.setting("ccf_score", "CCF score")
        pfh = self._from_table(years, dc)
        if self._category == "2" and below(self._calculation.setting("tests_per_demand", "tests/demand").value, 100):
            pfh = 1.1 * pfh
        return self._sheet.let("PFH", pfh, "/h")

    def _check_structure(self) -> None:
        calculation, settings = self._calculation, self._calculation.settings
        count, wanted = len(calculation.channels), 2 if self._category in ("3", "4") else 1
        self._need(count == wanted, f"{'two channels' if wanted == 2 else 'one channel'}; it has {count}")
        self._need(settings.architecture != "2oo2", "channels that can each stop the machine, which 2oo2 is not")
        if self._category == "1":
            for part in calculation.parts:
                self._need(bool(part.values.get("well_tried")), f"every part well_tried; '{part.name}' is not")
        if self._category in LEAST_DC and settings.ccf_score is not None:
            self._need(settings.ccf_score >= _LEAST_CCF_SCORE, f"a ccf_score of 65; it has {settings.ccf_score}")
        if self._category == "2":
            self._need(bool(calculation.test_channel), "a test_channel; it has none")
            if (tests := settings.tests_per_demand) is not None:
                self._need(
                    tests >= LEAST_TESTS, f"tests_per_demand of 100, or of 25 at 10 % more PFH; it has {tests:g}"
                )

    def _channel(self, symbol: str, parts: Sequence[RatedPart]) -> Term:
        """Parts count (D.1), capped."""
        years = [mttfd(self._sheet, part) for part in parts]
        series = years[0] if len(years) == 1 else 1 / total(1 / each for each in years)
        return self._sheet.let(symbol, lowest([series, _CAP_YEARS[self._category]]), "a")

    def _mttfd(self) -> Term:
        channels = [self._channel(f"m{n}", parts) for n, parts in enumerate(self._calculation.channels, 1)]
        least = _LEAST_YEARS[self._category]
        for number, years in enumerate(channels, 1):
            self._need(at_least(years.value, least), f"an MTTFd of {least} a; channel {number} has {years.value:.4g} a")
        if len(channels) != 2:
            return self._sheet.let("MTTFd", lowest(channels), "a")
        m1, m2 = channels
        return self._sheet.let("MTTFd", Term(2) / 3 * (m1 + m2 - 1 / (1 / m1 + 1 / m2)), "a")  # D.2

    def _dc_average(self) -> Term:
        """E.1, over the functional channels."""
        parts = [(coverage(self._sheet, part), mttfd(self._sheet, part)) for part in self._calculation.parts]
        weight = total(1 / years for _, years in parts)
        average = total(dc / years for dc, years in parts) / weight if weight.value else lowest([d for d, _ in parts])
        dc, least = self._sheet.let("DCavg", average), LEAST_DC[self._category]
        self._need(at_least(dc.value, least), f"a DCavg of {100 * least:g} %; it has {100 * dc.value:.6g} %")
        return dc

    def _from_table(self, years: Term, dc: Term) -> Term:
        table = self._calculation.annex_k()
        if table.recalled:
            message = (
                "The bundled Annex K table is recalled and was not compared with the text of ISO 13849-1. "
                "Check the figure against your copy, or supply the table under 'annex_k'."
            )
            self._sheet.findings.append(note("annex-k-recalled", "ISO 13849-1", message))
        mission = self._calculation.project.file.mission_time
        longest = max(min(part.values.get("mission_time", mission), mission) for part in self._calculation.parts)
        if below(_TABLES_MISSION, longest):
            message = (
                f"Annex K holds for 20 years, and the mission time is {show_duration(longest)}. "
                "Give its parts a 'mission_time' of 20 a and replace them then, or use another method."
            )
            self._sheet.findings.append(doubt("implausible-figure", self._calculation.name, message))
        if self._category == "4":
            return table.look_up(self._sheet, "cat4_dc99", years)
        high = table.look_up(self._sheet, f"cat{self._category}_dc90", years)
        if at_least(dc.value, 0.9):
            return high
        low = table.look_up(self._sheet, f"cat{self._category}_dc60", years)
        return low * (high / low) ** ((dc - 0.6) / 0.3)
