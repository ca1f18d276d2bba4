"""Saves what the product answers, to show that a refactoring changed nothing.

    PYTHONPATH=tests python -m snapshot save FOLDER [--only PATTERN] [--every N]
    PYTHONPATH=tests python -m snapshot compare BEFORE AFTER [--without-wording]

A snapshot has a file for each simulated machine with each fault, for the assessment of each example, and for the
German demo report. It is no test: it says that two versions agree, and not that either is right.
"""

import argparse
import difflib
import fnmatch
import hashlib
import json
import re
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from machines import MACHINES, loaded
from plcsafety import open_log, run_tests
from plcsafety_simulators.faults import FAULTS
from support import EXAMPLES, PLCSAFETY, environment

# The keys whose values are sentences for people.
WORDING = ("reason", "message", "sequence", "title", "description")
MOST_LINES_SHOWN = 14


def simulated_run(machine, fault, folder):
    project = loaded(folder, MACHINES[machine])
    run = run_tests(project, mode="simulate", fault=fault)
    # The trace shows that the rig played the same steps at the same times.
    trace = open_log(project).trace(run.tests[0].record).to_bytes()
    return json.dumps({**run.to_json(), "trace": hashlib.sha256(trace).hexdigest()}, indent=1, ensure_ascii=False)


def command(folder, *arguments):
    done = subprocess.run([PLCSAFETY, *arguments], cwd=folder, env=environment(), capture_output=True, encoding="utf-8")
    return done.stdout


def assessment(example, folder):
    shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
    return json.dumps(json.loads(command(folder, "assess", example, "--json")), indent=1, ensure_ascii=False)


def german_demo_report(folder):
    command(folder, "demo", "demo", "--language", "de")
    page = (Path(folder) / "demo" / "report.html").read_text(encoding="utf-8")
    page = re.sub(r"\b[0-9a-f]{12,64}\b", "HASH", page)
    page = re.sub(r"\d\d:\d\d(:\d\d)?", "TIME", page)
    page = re.sub(r"127\.0\.0\.1:\d+", "ADDRESS", page)
    return page.replace("><", ">\n<")


def cases():
    """Each file of a snapshot, and the function that makes its text in an empty folder."""
    found = {"report.de.html": german_demo_report}
    for example in sorted(EXAMPLES.glob("*.yaml")):
        found[f"assess.{example.stem}.json"] = partial(assessment, example.name)
    for machine, project in MACHINES.items():
        with tempfile.TemporaryDirectory() as folder:
            test = loaded(folder, project).tests["it"]
        for fault in (None, *(name for name, each in FAULTS.items() if each.shows_in(test))):
            found[f"{test.procedure}.{machine}.{fault or 'sound'}.json"] = partial(simulated_run, machine, fault)
    return found


def save(target, only, every):
    target.mkdir(parents=True, exist_ok=True)
    chosen = [(name, make) for name, make in cases().items() if fnmatch.fnmatch(name, only)]
    for name, make in chosen[::every]:
        with tempfile.TemporaryDirectory() as folder:
            (target / name).write_text(make(folder), encoding="utf-8")


def without_wording(value):
    if isinstance(value, dict):
        return {key: without_wording(each) for key, each in value.items() if key not in WORDING}
    if isinstance(value, list):
        return [without_wording(each) for each in value]
    return value


def lines_of(path, ignore_wording):
    text = path.read_text(encoding="utf-8")
    if ignore_wording and path.suffix == ".json":
        text = json.dumps(without_wording(json.loads(text)), indent=1)
    return text.splitlines()


def compare(before, after, ignore_wording):
    """Compare the files that `after` has. Return how many differ."""
    names = sorted(path.name for path in after.iterdir())
    different = 0
    for name in names:
        old = lines_of(before / name, ignore_wording) if (before / name).exists() else []
        changes = list(difflib.unified_diff(old, lines_of(after / name, ignore_wording), name, name, n=1, lineterm=""))
        if changes:
            different += 1
            print("\n".join(changes[1:MOST_LINES_SHOWN]))
    print(f"{different} of {len(names)} files differ")
    return different


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=["save", "compare"])
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--only", default="*", help="such as 'muting.*' or '*.sound.json'")
    parser.add_argument("--every", type=int, default=1, help="save only each Nth file")
    parser.add_argument("--without-wording", action="store_true", help="compare no sentences in JSON")
    options = parser.parse_args()
    if options.action == "save":
        save(options.folders[0], options.only, options.every)
    else:
        sys.exit(1 if compare(*options.folders, options.without_wording) else 0)
