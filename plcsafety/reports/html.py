"""Renders a document as one HTML file that loads nothing from elsewhere."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from plcsafety.reports.document import ReportDocument


def render(document: ReportDocument) -> bytes:
    environment = Environment(
        loader=PackageLoader("plcsafety.reports"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return environment.get_template("report.html").render(document=document).encode(errors="replace")
