import json
import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from plcsafety import LogAlteredError, open_log
from plcsafety.records.store.log import Log
from records.filed import another, file_run
from support import PLCSAFETY, environment, posix_only

LOG = "recordings.records.sqlite"
FIXTURES = Path(__file__).parent / "fixtures"
WRITER = """
import sys
from plcsafety import judge, load_project
project = load_project("recordings.yaml")
for number in range(int(sys.argv[2])):
    print(judge(project, "muting", "short.csv", note=f"{sys.argv[1]}/{number}").tests[0].record, flush=True)
"""


@pytest.fixture
def log(examples):
    for recording in ("muting-sound.csv", "muting-late.csv", "robot-sound.csv", "muting-sound.csv"):
        file_run(examples, recording, tester="Ann")
    return open_log(examples / "recordings.yaml")


def tamper(path, *statements):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(
            "DROP TRIGGER IF EXISTS no_update; DROP TRIGGER IF EXISTS no_delete;" + ";".join(statements)
        )


def test_the_log_is_append_only(log):
    with closing(sqlite3.connect(log.path)) as connection:
        for statement in ("UPDATE records SET verdict = 'pass'", "DELETE FROM records"):
            with pytest.raises(sqlite3.IntegrityError, match="append-only"):
                connection.execute(statement)


def test_verify_covers_every_stored_value(log, tmp_path):
    with closing(sqlite3.connect(log.path)) as connection:
        columns = [row[1] for row in connection.execute("PRAGMA table_info(records)") if row[1] != "id"]
        assert {row[0] for row in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")} == {
            "records",
            "sqlite_sequence",
        }
    for column in columns:
        for change in (f"{column} || '0'", f"CAST({column} AS {'TEXT' if column == 'trace' else 'BLOB'})"):
            copy = shutil.copy(log.path, tmp_path / "copy.sqlite")
            tamper(copy, f"UPDATE records SET {column} = {change} WHERE id = 2")
            assert Log(copy).verify().record == 2, change


@pytest.mark.parametrize(
    ("statements", "record"),
    [
        (["UPDATE records SET verdict = 'pass' WHERE id = 2"], 2),
        (["DELETE FROM records WHERE id = 2"], 2),
        (["DELETE FROM records WHERE id = 4"], 4),
        (
            [
                "DELETE FROM records WHERE id = 2",
                "UPDATE records SET id = id - 1 WHERE id > 2",
                "UPDATE sqlite_sequence SET seq = 3",
            ],
            2,
        ),
        (
            [
                "UPDATE records SET id = 9 WHERE id = 2",
                "UPDATE records SET id = 2 WHERE id = 3",
                "UPDATE records SET id = 3 WHERE id = 9",
            ],
            2,
        ),
    ],
)
@pytest.mark.long_beyond(1)
def test_verify_names_the_first_record_that_is_wrong(cli, log, statements, record):
    tamper(log.path, *statements)
    assert cli.json("log", "verify", "recordings.yaml", exit=1)["record"] == record
    assert cli.json("report", "recordings.yaml", "-o", "r.html", exit=1)["tests"] == []


def test_an_altered_record_is_not_believed(cli, log):
    tamper(log.path, "UPDATE records SET performed = '2030-01-01T00:00:00+00:00' WHERE id = 4")
    assert "record 4 was altered" in cli("due", "recordings.yaml", exit=1).stderr
    with pytest.raises(LogAlteredError):
        log.record(4)


def test_only_the_head_shows_a_log_that_was_cut_or_rebuilt(cli, examples, log):
    head = log.verify().head
    file_run(examples)
    cli("log", "verify", "recordings.yaml", "--head", head.upper())
    tamper(log.path, "DELETE FROM records WHERE id > 3", "UPDATE sqlite_sequence SET seq = 3")
    cli("log", "verify", "recordings.yaml")
    assert "cut short or rebuilt" in cli("log", "verify", "recordings.yaml", "--head", head, exit=1).stdout
    log.path.unlink()
    cli("log", "verify", "recordings.yaml", "--head", head, exit=1)


def test_signatures(cli, examples):
    for key in ("ours", "theirs"):
        cli("log", "keygen", key)
    assert "exists already" in cli.refused("log", "keygen", "ours")
    cli("judge", "recordings.yaml", "muting", "muting-sound.csv", "--key", "ours")
    assert cli.json("log", "verify", "recordings.yaml", "--public-key", "ours.pub")["signed"] == 1
    assert "another key" in cli("log", "verify", "recordings.yaml", "--public-key", "theirs.pub", exit=1).stdout
    file_run(examples)
    assert (
        "Record 2 is not signed" in cli("log", "verify", "recordings.yaml", "--public-key", "ours.pub", exit=1).stdout
    )
    assert "private key" in cli.refused("judge", "recordings.yaml", "muting", "muting-sound.csv", "--key", "ours.pub")


def test_a_record_rebuilt_with_its_hashes_still_has_a_false_signature(cli, examples):
    from plcsafety.records.store.record import RecordRow, record_hash

    cli("log", "keygen", "key")
    file_run(examples, "muting-late.csv", key=examples / "key")
    with closing(sqlite3.connect(examples / LOG)) as connection:
        query = "SELECT previous, signature, signer, machine, test, function, performed, moment, "
        query += "tester, evidence, 'pass', body, trace FROM records"
        previous, signature, signer, *entry = connection.execute(query).fetchone()
    forged = record_hash(RecordRow(*entry).digest(previous), signature, signer)
    tamper(examples / LOG, f"UPDATE records SET verdict = 'pass', hash = '{forged}', link = '{forged}'")
    assert "false signature" in cli("log", "verify", "recordings.yaml", exit=1).stdout


def test_merging_loses_nothing_doubles_nothing_and_still_verifies(cli, examples):
    cli("log", "keygen", "key")
    signed = {"key": examples / "key"}
    file_run(examples, performed="2024-01-10", **signed)
    shutil.copy(examples / LOG, examples / "laptop.sqlite")
    file_run(examples, "muting-late.csv", "2024-03-01", **signed)
    file_run(examples, performed="2024-02-01", log=examples / "laptop.sqlite", **signed)
    file_run(examples, "robot-sound.csv", log=examples / "rig.sqlite", **signed)
    heads = [Log(examples / name).verify().head for name in (LOG, "laptop.sqlite", "rig.sqlite")]
    for added in (2, 0):
        assert cli.json("log", "merge", "recordings.yaml", "laptop.sqlite", "rig.sqlite", LOG) == {"added": added}
    assert cli.json("log", "merge", "laptop.sqlite", LOG) == {"added": 2}
    file_run(examples, "robot-sound.csv", **signed)
    for head in heads:
        assert cli.json("log", "verify", "recordings.yaml", "--head", head, "--public-key", "key.pub")["records"] == 5
    assert cli.json("due", "recordings.yaml", exit=1)["tests"][0]["status"] == "failed"
    tamper(examples / "rig.sqlite", "UPDATE records SET tester = 'x'")
    assert "Nothing was merged" in cli("log", "merge", "recordings.yaml", "rig.sqlite", exit=1).stderr


def writer(folder, name, count):
    lines = (folder / "muting-sound.csv").read_text().splitlines(keepends=True)
    if not (folder / "short.csv").exists():
        (folder / "short.csv").write_text("".join(lines[:200]))
    return subprocess.Popen(
        [sys.executable, "-c", WRITER, str(name), str(count)], cwd=folder, stdout=subprocess.PIPE, text=True
    )


@pytest.mark.long
def test_eight_writers_at_once(examples):
    writers = [writer(examples, name, 15) for name in range(8)]
    acknowledged = [int(line) for process in writers for line in process.communicate()[0].split()]
    log = open_log(examples / "recordings.yaml")
    assert sorted(acknowledged) == list(range(1, 121))
    assert log.verify().intact and len({record.details["note"] for record in log.records()}) == 120


@pytest.mark.long
def test_a_writer_killed_at_random_moments_loses_no_acknowledged_record(examples):
    chance, acknowledged, log = random.Random(6), {}, open_log(examples / "recordings.yaml")
    for name in range(15):
        with writer(examples, name, 10**6) as process:
            lines = [process.stdout.readline()]
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(chance.uniform(0, 0.03))
            process.kill()
            lines += [line for line in process.stdout if line.endswith("\n")]
        acknowledged |= {int(line): f"{name}/{number}" for number, line in enumerate(lines)}
        assert log.verify().intact
    assert acknowledged.items() <= {record.id: record.details["note"] for record in log.records()}.items()


@posix_only
@pytest.mark.parametrize("room_beside_it", [True, False])
def test_on_a_full_disk_the_result_is_saved_beside_the_log_or_printed(cli, examples, log, room_beside_it):
    """A limit on file size refuses a write as a full disk does."""
    import resource

    most = log.path.stat().st_size if room_beside_it else 100
    result = subprocess.run(
        [PLCSAFETY, "judge", "recordings.yaml", "robot", "robot-sound.csv", "--json"],
        cwd=examples,
        env=environment(PYTHONDONTWRITEBYTECODE="1"),
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most)),
    )
    reported = json.loads(result.stdout)
    assert (result.returncode, reported["tests"][0]["record"], reported["findings"][0]["code"]) == (
        3,
        None,
        "not-stored",
    )
    assert (log.verify().intact, log.count()) == (True, 4)
    if not room_beside_it:
        (examples / "x.unsaved-printed.json").write_text(result.stderr.splitlines()[-1])
    (saved,) = examples.glob("*.unsaved-*.json")
    assert [cli.json("log", "merge", "recordings.yaml", saved)["added"] for _ in range(2)] == [1, 0]
    assert log.record(5).verdict == "pass"


@pytest.mark.parametrize("kind", ["newer", "text", "other database"])
@pytest.mark.long_beyond(1)
def test_what_is_not_our_log_is_refused_untouched(cli, examples, log, kind):
    if kind == "newer":
        tamper(log.path, "PRAGMA user_version = 2")
    else:
        log.path.write_text("Results: all fine\n" * 20 if kind == "text" else "")
        if kind != "text":
            tamper(log.path, "CREATE TABLE records (x)")
    before = log.path.read_bytes()
    for command in (
        ["judge", "recordings.yaml", "muting", "muting-sound.csv"],
        ["due", "recordings.yaml"],
        ["log", "list", "recordings.yaml"],
        ["log", "verify", "recordings.yaml"],
    ):
        assert "untouched" in cli.refused(*command)
    assert log.path.read_bytes() == before


def test_a_log_of_format_1_opens_whole(cli, tmp_path):
    """The files in fixtures/ were written by release 0.1.0. Never write them again."""
    shutil.copytree(FIXTURES, tmp_path, dirs_exist_ok=True)
    head = (tmp_path / "format-1.head").read_text().strip()
    assert cli.json("log", "verify", "format-1.yaml", "--head", head, "--public-key", "format-1.pub")["records"] == 3
    statuses = [
        (test["status"], test["last"])
        for test in cli.json("due", "format-1.yaml", "--on", "2025-06-01", exit=1)["tests"]
    ]
    assert statuses == [("ok", "2025-03-02"), ("never", None)]
    log = open_log(tmp_path / "format-1.yaml")
    assert [(r.verdict, r.evidence, r.tester) for r in log.records()] == [
        ("fail", "imported", "Prüfer"),
        ("pass", "imported", "Prüfer"),
        ("pass", "simulated", "CI"),
    ]
    assert log.trace(2).channels["output_on"].since[1] == 1.2
    assert log.record(3).details["devices"][0]["signature"] == "5A3C9F01"
    cli("report", "format-1.yaml", "-o", "report.html", exit=1)


def test_list_filters_and_show(cli, examples, log):
    def listed(*filters):
        return [record["id"] for record in cli.json("log", "list", "recordings.yaml", *filters)["records"]]

    file_run(examples, another(examples, 1), "2020-05-05", tester="Bob", note="[red]é[/red] :smile: \x1b[2J")
    assert (listed(), listed("--test", "robot"), listed("--verdict", "fail"), listed("--limit", 2)) == (
        [1, 2, 3, 4, 5],
        [3],
        [2],
        [4, 5],
    )
    assert (
        listed("--until", "2020-05-05"),
        listed("--since", "2020-05-06", "--tester", "Ann"),
        listed("--test", "x' OR 1 --"),
    ) == ([5], [1, 2, 3, 4], [])
    cli.env["COLUMNS"] = "80"
    shown = cli("log", "show", "recordings.yaml").stdout
    assert "[red]é[/red] :smile:" in shown and "\x1b" not in shown and "reset-edge" in shown and "█▒▁" in shown
    assert max(map(len, shown.splitlines())) <= 80
    assert "no record 9" in cli.refused("log", "show", "recordings.yaml", 9)
