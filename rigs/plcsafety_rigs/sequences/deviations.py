"""Stories that stray once from the way to a privilege, such as being muted, and then claim it all the same.

A controller that overlooks the stray step, or forgives it, shows only to someone who carries on as if nothing had
happened. So after each one a story makes its demand at once, or carries on first, or steps back and carries on.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from plcsafety_rigs.rules.automaton import Event
from plcsafety_rigs.rules.conditions import Condition
from plcsafety_rigs.sequences.generator import InputSequence, Node, SequenceGenerator


@dataclass(frozen=True, slots=True)
class Bypass:
    """While it is `held`, the role `demand` may turn false without a stop.

    It is earned and kept `on_the_way`, whose places differ by `facets`. `stages` are how far a story carries on.
    `limit` is the timer that ends it. That takes long, so it is waited for only once in each of the `phases`.
    """

    held: Condition
    demand: str
    on_the_way: Condition
    facets: Sequence[Condition]
    stages: Sequence[Condition]
    limit: str
    phases: Sequence[Condition]


def deviations(tour: SequenceGenerator, privilege: Bypass) -> list[InputSequence]:
    """The quickest first."""
    stories, holds = dict[InputSequence, None](), tour.automaton.holds
    seen: set[Hashable] = set()
    for lead, node in tour.routes(tour.origin, lambda node: holds(privilege.on_the_way, node.config)):
        for event, _ in tour.moves(node):
            facets = privilege.phases if event == (privilege.limit, None) else privilege.facets
            if (goal := (event, *(holds(facet, node.config) for facet in facets))) not in seen:
                seen.add(goal)
                for strayed in _strays(tour, privilege, node, event):
                    stories[lead + strayed + _claim(tour, privilege, tour.follow(strayed, node)[-1])] = None
    return sorted(stories, key=tour.seconds)


def _strays(tour: SequenceGenerator, privilege: Bypass, node: Node, event: Event) -> Iterator[InputSequence]:
    """Of each manner, the first that ends where the privilege would be held but for the event."""
    (name, value), holds = event, tour.automaton.holds
    onward = [way for stage in privilege.stages if (way := _onward(tour, privilege, node, stage)) is not None]
    has_left = not holds(privilege.on_the_way, tour.automaton.step(node.config, event))
    manners: list[list[InputSequence]] = [onward]
    if name != privilege.demand:
        # Something that came while it was held has been overlooked already, if going again is to help.
        can_go_back = value is not None and not (value and holds(privilege.held, node.config))
        manners += [[((name, not value), *way) for way in onward]] * can_go_back + [[()]] * has_left
    for ways in manners:
        stories = filter(None, (_insisting(tour, node, (event, *way), anew=has_left) for way in ways))
        yield from islice((s for s in stories if not holds(privilege.held, tour.follow(s, node)[-1].config)), 1)


def _onward(tour: SequenceGenerator, privilege: Bypass, start: Node, stage: Condition) -> InputSequence | None:
    holds = tour.automaton.holds
    ways = tour.routes(start, lambda node: holds(privilege.on_the_way, node.config))
    return next((way for way, node in ways if holds(stage, node.config)), None)


def _insisting(tour: SequenceGenerator, node: Node, events: InputSequence, *, anew: bool) -> InputSequence:
    """An input that is there already is left, or with `anew` goes and comes again. Nothing disputed is done."""
    story: list[Event] = []
    for name, value in events:
        is_there = value is not None and tour.automaton.facts(node.config).inputs[name] == value
        for event in [(name, not value), (name, value)] * anew if is_there else [(name, value)]:
            if (after := dict(tour.moves(node)).get(event)) is None:
                return ()
            node = after
            story.append(event)
    return tuple(story)


def _claim(tour: SequenceGenerator, privilege: Bypass, node: Node) -> InputSequence:
    """The demand, on a machine that runs."""
    if node.running and tour.automaton.facts(node.config).inputs[privilege.demand]:
        return ((privilege.demand, False),)
    restart = ((tour.reset, True), (tour.reset, False)) if tour.reset else ()
    return _insisting(tour, node, ((privilege.demand, True), *restart, (privilege.demand, False)), anew=False)
