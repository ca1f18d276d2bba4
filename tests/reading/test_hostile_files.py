"""Whatever a file holds, a reader gives a result or a clean error."""

import io
import random
import re
import subprocess
import sys
import zipfile
from contextlib import suppress

import pytest
from openpyxl import Workbook

from components.test_downloads import zipped
from components.test_libraries import OWN, VDMA
from connectors.test_exports import AML, CFG
from plcsafety import InputError, assess, find_components, judge, scan
from plcsafety.project.profiles import load_profile
from plcsafety.project.samples import read_samples
from plcsafety.project.tags import read_tags
from plcsafety.reliability.methods.annex_k import read_annex_k
from project.test_data_blocks import CLASSIC, MEMBERS, exported
from project.test_tags import ASC, FORMS, STATION
from rigs.recorded import as_vcd, rows_of
from support import EXAMPLES, PLCSAFETY, ROOT, environment

JUNK = [
    b"",
    b"\0",
    b"\xff",
    b"\n",
    b'"',
    b",",
    b";",
    b"-",
    b"{",
    b"]",
    b"<",
    b"&",
    b"*a",
    b": ",
    b"nan",
    b"1e999",
    b"0",
    b"9" * 30,
    b"[]",
    b"{}",
    "\u0663".encode(),
]


def workbook(rows):
    book = Workbook()
    file = io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def library(path):
    return find_components(libraries=[path]).to_json()


def recording(test):
    return lambda path: judge(EXAMPLES / "recordings.yaml", test, path, log=False).to_json()


def thinned(name):
    header, *rows = (EXAMPLES / name).read_bytes().splitlines(keepends=True)
    return header + b"".join(rows[::40])


def project(path):
    for function in assess(path, compare=True).functions:
        function.to_json(explained=True), function.advice()


READERS = {
    **{
        name: ((EXAMPLES / name).read_bytes(), project)
        for name in ("cell.yaml", "light-barriers.yaml", "laser-guard.yaml", "cell-markov-chain.yaml")
    },
    **{name: (text.encode(), library) for name, text in OWN.items()},
    "maker.xml": (VDMA.encode(), library),
    "parts.xlsx": (workbook([["order_number", "pfh"], ["A", 1e-9]]), library),
    "a.aml": (AML.encode(), lambda path: (scan(path).to_json(), read_tags(path))),
    "a.cfg": (CFG.encode(), lambda path: scan(path).to_json()),
    "tags.csv": (b"Name;Data Type;Logical Address\nA;Bool;%I0.0\n", read_tags),
    **{name: (text.encode(), read_tags) for name, text in {**FORMS, "a.asc": ASC, "a.awl": CLASSIC}.items()},
    "symbols.cfg": (STATION.encode(), read_tags),
    "block.xml": (exported(MEMBERS).encode(), read_tags),
    "maker.zip": (zipped({"maker.xml": VDMA}), library),
    "times.csv": (b"time [s]\n11.8\n12.1\n11.9\n", read_samples),
    "k.csv": ((ROOT / "configs/tables/iso13849-annex-k.csv").read_bytes(), read_annex_k),
    "profile.yaml": ((ROOT / "configs/profiles/generic.yaml").read_bytes(), lambda path: load_profile(str(path), path)),
    "muting.csv": (thinned("muting-sound.csv"), recording("muting")),
    "robot.csv": (thinned("robot-sound.csv"), recording("robot")),
    "muting.vcd": (as_vcd(rows_of("muting-sound.csv")).encode(), recording("muting")),
}


def mutated(data, chance):
    for _ in range(chance.choice((1, 1, 2, 4))):
        words = list(re.finditer(rb"[\w.%-]+", data))
        start = chance.randrange(len(data) + 1)
        start, end = (
            chance.choice(words).span()
            if words and chance.random() < 0.6
            else (start, start + chance.choice((0, 1, 8, 200)))
        )
        data = (
            data[:start]
            + chance.choice([*JUNK, *(word[0] for word in chance.sample(words, min(8, len(words))))])
            + data[end:]
        )
    return data


@pytest.mark.parametrize("name", READERS)
@pytest.mark.long_beyond(4)
def test_seeded_fuzzing_yields_only_clean_errors(tmp_path, name):
    data, read = READERS[name]
    path = tmp_path / name
    refusals = 0
    path.write_bytes(data)
    read(path)
    for seed in range(120):
        path.write_bytes(mutated(data, random.Random(seed)))
        try:
            read(path)
        except InputError as refusal:
            assert name in str(refusal), seed
            refusals += 1
    assert refusals


def zip_bomb():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook([["order_number"]]))) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as bomb,
    ):
        for member in source.namelist():
            with bomb.open(member, "w") as target:
                target.write(source.read(member))
                for _ in range(300 * ("sheet1" in member)):
                    target.write(b" " * 2**20)
    return file.getvalue()


ALIASES = "plcsafety: 1\nmachine:\n  a0: &a0 [x, x]\n" + "".join(
    f"  a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 60)
)
ENTITIES = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
BOMBS = {
    "aliases.yaml": (lambda: ALIASES.encode(), "aliases are expanded"),
    "deep.yaml": (lambda: b"plcsafety: 1\nmachine: " + b"[" * 200_000, "nest"),
    "self.yaml": (lambda: b"plcsafety: 1\nmachine: &a {b: *a}", "refers to no finished"),
    "wide.yaml": (lambda: b"plcsafety: 1\nmachine: [" + b"{},{a: b}," * 1_500_000 + b"]", "values"),
    "large.yaml": (lambda: b"#" * (17 << 20), "larger than"),
    "laughs.xml": (
        lambda: f'<!DOCTYPE a [<!ENTITY e0 "x">{ENTITIES}]><VDMA66413>&e9;</VDMA66413>'.encode(),
        "entities",
    ),
    "external.xml": (lambda: b'<!DOCTYPE a [<!ENTITY e SYSTEM "secret.txt">]><VDMA66413>&e;</VDMA66413>', "entities"),
    "deep.xml": (lambda: b"<a>" * 1_000_000, "levels deep"),
    "wide.xml": (lambda: b"<a>" + b"<b/>" * 15_000_000, "elements"),
    "bomb.xlsx": (zip_bomb, "unpacks to"),
    "line.csv": (lambda: b"order_number,pfh\n" + b"," * (60 << 20), "longer than"),
}
PEAK = """import resource, subprocess, sys
code = subprocess.call(sys.argv[1:])
print(code, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux reports it")
@pytest.mark.parametrize("name", BOMBS)
@pytest.mark.long_beyond(2)
def test_a_bomb_is_refused_in_under_500_mb(tmp_path, name):
    make, words = BOMBS[name]
    (tmp_path / name).write_bytes(make())
    command = ["assess", name] if name.endswith(".yaml") else ["components", "--library", name]
    result = subprocess.run(
        [sys.executable, "-c", PEAK, PLCSAFETY, *command],
        cwd=tmp_path,
        env=environment(),
        capture_output=True,
        text=True,
    )
    code, kilobytes = map(int, result.stdout.split())
    assert (code, words in result.stderr) == (2, True), result.stderr
    assert kilobytes < 500 * 1024
    with suppress(OSError):
        (tmp_path / name).unlink()
