"""What a closing console and a second user need, as far as it can be tried without Windows."""

import subprocess
import sys
import threading

from plcsafety_rigs.bench.interrupts import Interrupts
from support import environment, eventually, write_project

HOLD = """import sys
from plcsafety import load_project
from plcsafety_rigs.bench.arming import sole_driver
with sole_driver(load_project(sys.argv[1]).devices.values()):
    print("held", flush=True)
    sys.stdin.read()
"""


def test_a_closing_console_is_held_until_the_run_has_ended():
    events = []
    with Interrupts() as interrupts:
        closing = threading.Thread(target=lambda: (interrupts.end_and_wait(), events.append("closed")))
        closing.start()
        eventually(lambda: interrupts.received)
        events.append("made safe")
    closing.join()
    assert (interrupts.received, events) == ("SIGTERM", ["made safe", "closed"])


def test_users_with_temporary_folders_of_their_own_share_a_lock(tmp_path):
    project = write_project(tmp_path, {"devices": {"rig": {"connector": "modbus", "host": "127.0.0.1", "port": 9}}})

    def user(name):
        (tmp_path / name).mkdir()
        pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
        own = environment(TMPDIR=str(tmp_path / name))
        return subprocess.Popen([sys.executable, "-c", HOLD, project], env=own, stderr=subprocess.STDOUT, **pipes)

    with user("first") as first:
        assert b"held" in first.stdout.readline()
        with user("second") as second:
            said = second.stdout.readline()
            first.stdin.close()
            assert b"Waiting" in said and b"held" in second.stdout.readline()
