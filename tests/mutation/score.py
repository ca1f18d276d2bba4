"""The mutation score: `PYTHONPATH=tests python -m mutation.score [MACHINE]...` prints the table for docs/faults.md."""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache

from machines import MACHINES, loaded
from mutation.mutants import mutants_of
from mutation.subjects import SUBJECTS
from plcsafety import run_tests

_OUTCOMES = ("harmless", "fail", "inconclusive", "pass")


def cases_of(machine):
    return [(machine, mutant) for block in SUBJECTS[machine].mutated for mutant in mutants_of(block)]


@cache
def project_of(machine):
    with tempfile.TemporaryDirectory() as folder:
        return loaded(folder, MACHINES[machine])


@cache
def search_of(machine, share=1.0):
    return SUBJECTS[machine].search(project_of(machine).tests["it"], share=share)


def result_of(machine, program):
    return run_tests(project_of(machine), mode="simulate", logic=lambda: program().scan_signals, log=False).tests[0]


def outcome(case, share=1.0):
    """The test's verdict on a mutant that the search finds dangerous."""
    machine, mutant = case
    subject = SUBJECTS[machine]
    test = project_of(machine).tests["it"]
    blocks = mutant.among(subject.blocks)

    def program():
        return subject.program(test, blocks)

    return result_of(machine, program).verdict if search_of(machine, share).danger(program) else "harmless"


def main(machines):
    cases = [case for machine in machines for case in cases_of(machine)]
    with ProcessPoolExecutor() as pool:
        outcomes = list(zip(cases, pool.map(outcome, cases, chunksize=16), strict=True))
    print("| Machine | Mutants | Dangerous | Fail | Inconclusive | Pass |\n|---|--:|--:|--:|--:|--:|")
    for name in (*machines, "all"):
        counts = Counter(verdict for (machine, _), verdict in outcomes if name in (machine, "all"))
        harmless, *verdicts = (counts[each] for each in _OUTCOMES)
        print("|", " | ".join(map(str, (name, harmless + sum(verdicts), sum(verdicts), *verdicts))), "|")
    for (machine, mutant), verdict in outcomes:
        if verdict == "pass":
            print(f"passed on {machine}: {mutant}")


if __name__ == "__main__":
    main(sys.argv[1:] or SUBJECTS)
