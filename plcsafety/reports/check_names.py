"""What a check is called in the report and on the page, in the current language."""

from plcsafety.language.translation import messages, term
from plcsafety_rigs.procedures.specs import description_of


def check_title(procedure: str, check: str) -> str:
    """Return the title with the id, which is what a waiver names. A check that has no title keeps its id alone."""
    description = description_of(procedure, check)
    if description is None:
        title = messages("check").get(check)
    else:
        title = messages("check").get(description.id, description.title)
    return f"{title} ({check})" if title else check


def check_in_caption(check: str) -> str:
    """The table above a chart has the title. So English has only the id, which other languages need explained."""
    title = messages("check").get(check)
    return f"{title} ({check})" if title else check


def check_sentence(procedure: str, check: str) -> str:
    """Return the sentence that says what a pass shows, or "" if the check has none."""
    description = description_of(procedure, check)
    return term("check shows", description.shows) if description else ""
