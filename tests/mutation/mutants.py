"""Every small change to a block, made mechanically: of one token, of a latch or a timer, or of the order of statements.

A block is a class with `__init__(self, limits)` and `scan(self, now, ...)`, which uses no name from its module.
"""

import ast
import copy
import inspect
from dataclasses import dataclass, field
from itertools import pairwise

_COMPARISONS = {
    ast.Lt: ">",
    ast.NotIn: "in",
    ast.Gt: "<",
    ast.GtE: "<",
    ast.LtE: ">",
    ast.Eq: "!=",
    ast.NotEq: "==",
    ast.In: "not in",
}
_SIBLINGS = [("s1", "s2"), ("s3", "s4"), ("b1", "b2"), ("b3", "b4"), ("a", "b"), ("pressed", "reset")]
_SIBLINGS += [("late", "expired"), ("exit_late", "expired"), ("too_fast", "too_far"), ("operator", "robot")]
_QUANTITIES = ("_time", "_speed", "_tolerance", "_delay", "_gap")
_LONGER, _SHORTER = (1.5, 1000), (0.5, 0)


@dataclass(frozen=True)
class Mutant:
    block: str
    kind: str
    line: int
    change: str
    source: str = field(repr=False)

    def __str__(self):
        return f"{self.block}:{self.line}: {self.change}"

    def among(self, blocks):
        """The blocks by name, with this mutant in place of its original."""
        names = {}
        exec(self.source, names)
        return blocks | {self.block: names[self.block]}


def mutants_of(block):
    source = inspect.getsource(block)
    changes = (*_token_changes(source), *_memory_changes(source), *_order_changes(source))
    return list({change[-1]: Mutant(block.__name__, *change) for change in changes}.values())


def _token_changes(source):
    tree = ast.parse(source)
    strings = (node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and isinstance(node.value, str))
    states = sorted({text for text in strings if not text.endswith(".")})
    for node in ast.walk(tree):
        for kind, text in _changes(node, states):
            lines = source.splitlines()
            first, last = node.lineno - 1, node.end_lineno - 1
            lines[first : last + 1] = [lines[first][: node.col_offset] + text + lines[last][node.end_col_offset :]]
            yield kind, node.lineno, lines[first].strip(), "\n".join(lines)


def _method(tree, name):
    return next(node for node in tree.body[0].body if getattr(node, "name", "") == name)


def _initial_values(tree):
    """Each variable that the block keeps between scans, and the text of its first value."""
    for statement in _method(tree, "__init__").body:
        match statement:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                pairs = zip(targets, values, strict=True)
            case ast.Assign(targets, value):
                pairs = ((target, value) for target in targets)
            case _:
                pairs = ()
        yield from (
            (ast.unparse(target), ast.unparse(value)) for target, value in pairs if not isinstance(value, ast.Name)
        )


def _memory_changes(source):
    """A latch that forgets, as one in temporary memory does, and a latch or a timer that a wrong input resets."""
    tree = ast.parse(source)
    scan = _method(tree, "scan")
    inputs = [argument.arg for argument in scan.args.args[2:]]
    assignments = [node for node in ast.walk(scan) if isinstance(node, ast.Assign)]
    timers = {ast.unparse(each.targets[0]) for each in assignments if ast.unparse(each.value) == "now"}
    for variable, initial in _initial_values(tree):
        kind, value = ("timers", "now") if variable in timers else ("latches", initial)
        for condition in ("True", *inputs, *(f"not {name}" for name in inputs)):
            change = f"if {condition}: {variable} = {value}"
            changed = copy.deepcopy(tree)
            _method(changed, "scan").body.insert(0, ast.parse(change).body[0])
            yield kind, scan.lineno, f"first, {change}", ast.unparse(changed)


def _order_changes(source):
    """Two neighbouring statements swapped, or two neighbouring branches of an `if`, which swaps their priority."""
    tree = ast.parse(source)
    for node in ast.walk(_method(tree, "scan")):
        for body in (getattr(node, name, None) for name in ("body", "orelse")):
            for at, (first, second) in enumerate(pairwise(list(body)) if isinstance(body, list) else ()):
                if not isinstance(second, ast.Return):
                    body[at : at + 2] = second, first
                    yield "order", first.lineno, f"swapped with line {second.lineno}", ast.unparse(tree)
                    body[at : at + 2] = first, second
        if isinstance(node, ast.If) and len(node.orelse) == 1 and isinstance(other := node.orelse[0], ast.If):
            _swap_branches(node, other)
            yield "order", node.lineno, f"tried after the branch in line {other.lineno}", ast.unparse(tree)
            _swap_branches(node, other)


def _swap_branches(first, second):
    first.test, second.test = second.test, first.test
    first.body, second.body = second.body, first.body


def _changes(node, states):
    text = ast.unparse
    match node:
        case ast.BoolOp(op, values):
            same, other = (" and ", " or ") if isinstance(op, ast.And) else (" or ", " and ")
            parts = [text(value) if not isinstance(value, ast.BoolOp) else f"({text(value)})" for value in values]
            for at in range(len(parts)):
                yield "conditions", same.join(parts[:at] + parts[at + 1 :])
                if at:
                    yield "operators", f"({same.join(parts[:at])}{other}{same.join(parts[at:])})"
        case ast.UnaryOp(ast.Not(), operand):
            yield "conditions", f"({text(operand)})"
        case ast.Compare(left, [op], [right]):
            yield "operators", f"{text(left)} {_COMPARISONS[type(op)]} {text(right)}"
        case ast.BinOp(left, ast.Sub(), right):
            yield "operators", f"{text(left)} + {text(right)}"
        case ast.Call(ast.Name("abs"), [argument]):
            yield "operators", f"({text(argument)})"
        case ast.Constant(bool(value)):
            yield "constants", str(not value)
        case ast.Constant(int(value)):
            yield from (("constants", str(value + step)) for step in (-1, 1))
        case ast.Constant(str(state)) if state in states:
            yield from (("states", f'"{other}"') for other in states if other != state)
        case ast.Attribute(ast.Attribute(_, "limits"), name) if name.endswith(_QUANTITIES):
            yield from (("timers", f"{by} * {text(node)}") for by in (_SHORTER if "min" in name else _LONGER))
        case ast.Assign([ast.Attribute()]):
            yield "timers" if text(node.value) == "now" else "states", "pass"
        case ast.Name(name, ast.Load()) if name not in ("self", "now", "limits", "abs"):
            yield from (("conditions", each) for each in ("True", "False", f"(not {name})"))
            yield from (("conditions", pair[pair[0] == name]) for pair in _SIBLINGS if name in pair)
