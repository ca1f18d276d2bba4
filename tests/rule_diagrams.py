"""Draws the rules into docs/procedures.md: PYTHONPATH=tests python -m rule_diagrams"""

import re
import tempfile
from importlib import import_module

from plcsafety_rigs.rules.diagram import diagram, table

from machines import MACHINES, loaded
from support import ROOT

PAGE = ROOT / "docs" / "procedures.md"
_DRAWN = re.compile(r"(<!-- rule of ([\w-]+): ([\w ,]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _drawing(match):
    with tempfile.TemporaryDirectory() as folder:
        test = loaded(folder, MACHINES[match[2]]).tests["it"]
    rule = import_module(f"plcsafety_rigs.procedures.{test.procedure}.rule").rule(test, test.signals)
    drawings = {part.name: f"```mermaid\n{diagram(part)}\n```" for part in rule.parts}
    drawings["bans"] = "\n\n".join(map(table, rule.duties))
    return match[1] + "".join(f"\n{drawings[name]}\n" for name in match[3].split(", ")) + "\n" + match[4]


def page():
    return _DRAWN.sub(_drawing, PAGE.read_text(encoding="utf-8"))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
