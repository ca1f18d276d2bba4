"""The manual's examples run, and its reference pages are complete.

A `console` block runs in a copy of the examples. A block whose first line is `# NAME.suffix` is saved there first.
An `sh` block needs a machine or an install, so only its options are checked.
"""

import json
import re
import shlex
import subprocess
import sys

import pytest
import typer

import fault_table
import plcsafety
import procedure_pages
from plcsafety.cli import app
from plcsafety_rigs.procedures.specs import BUILT_IN
from support import ROOT, environment

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def text_of(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


def options_by_command(command=None, words=()):
    command = command or typer.main.get_command(app)
    if not hasattr(command, "commands"):
        return {words: {name for parameter in command.params for name in parameter.opts if name.startswith("-")}}
    groups = (options_by_command(inner, (*words, name)) for name, inner in command.commands.items())
    return {words: options for group in groups for words, options in group.items()}


def python(folder, *arguments):
    result = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment(), capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.stem)
@pytest.mark.long_beyond(1)
def test_the_examples_run(page, cli, examples):
    commands = options_by_command()
    for language, code in blocks(page):
        if named := re.match(r"# ([\w-]+\.\w+)\n", code):
            (examples / named[1]).write_text(code[named.end() :], encoding="utf-8")
            if "plcsafety: 1" in code:
                plcsafety.load_project(examples / named[1])
        elif language == "python":
            python(examples, "-c", code)
        elif language == "console":
            for line in code.splitlines():
                prompt, program, *arguments = shlex.split(line, comments=True)
                assert prompt == "$" and program in ("plcsafety", "pytest"), line
                if program == "pytest":
                    python(examples, "-m", "pytest", *arguments)
                else:
                    cli(*arguments, exit=int(line.partition("# exit")[2] or 0))
        elif language == "sh":
            for words in (shlex.split(line) for line in code.splitlines() if line.startswith("plcsafety ")):
                assert {word for word in words if word.startswith("--")} <= commands[(words[1],)]
        else:
            assert language in ("text", "toml", "mermaid"), f"this {language} block is never tried"


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(linked), re.MULTILINE)
            assert anchor in ["-".join(re.findall(r"\w+", heading.lower())) for heading in headings]


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in text_of(PAGES[0])] == []


def test_ci_calls_the_readmes_test_command():
    (command,) = [code.strip() for language, code in blocks(PAGES[0]) if language == "sh" and "pytest" in code]
    assert command in (ROOT / ".ci" / "run").read_text(encoding="utf-8")


def unmentioned(names, page):
    return sorted(name for name in names if not re.search(rf"[` ]{re.escape(name)}[` (]", text_of(page)))


def test_every_command_and_option_is_described():
    commands = options_by_command()
    assert unmentioned({*map(" ".join, commands), *set().union(*commands.values())} - {"--output"}, "commands.md") == []


def test_every_key_is_described(cli):
    schema = json.loads(cli("schema").stdout)
    keys = {key for model in (schema, *schema["$defs"].values()) for key in model.get("properties", ())}
    manual = "".join(map(text_of, PAGES))
    assert sorted(key for key in keys - {"<<"} if not re.search(rf"`{key}`|\b{key}:", manual)) == []


def test_every_finding_is_described():
    source = "".join(
        path.read_text(encoding="utf-8") for path in (*ROOT.glob("plcsafety/**/*.py"), *ROOT.glob("rigs/**/*.py"))
    )
    codes = set(re.findall(r'\b(?:error|doubt|warning|note)\(\s*"([a-z0-9-]+)"', source))
    assert codes == set(re.findall(r"^\| `([a-z0-9-]+)`", text_of("findings.md"), re.MULTILINE))


@pytest.mark.parametrize("procedure", BUILT_IN)
def test_every_role_limit_and_check_is_on_its_procedures_page(procedure):
    vocabulary = BUILT_IN[procedure]
    names = {*vocabulary.roles, *vocabulary.limits, *vocabulary.checks}
    page = f"procedures/{procedure.replace('_', '-')}.md"
    assert unmentioned(names, page) == []


def test_every_public_name_is_described():
    assert unmentioned(plcsafety.__all__, "api.md") == []


def test_the_fault_matrix_is_the_catalogues():
    assert text_of("faults.md") == fault_table.page(), "run: python tests/fault_table.py"


@pytest.mark.parametrize("page", procedure_pages.PAGES, ids=lambda page: page.stem)
def test_the_generated_tables_and_diagrams_are_up_to_date(page):
    assert text_of(page) == procedure_pages.up_to_date(page), "run: PYTHONPATH=tests python -m procedure_pages"
