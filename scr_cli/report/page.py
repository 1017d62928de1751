"""The report as one HTML file that needs nothing else."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined

from scr_cli.report.content import Content
from scr_cli.report.figures import write


def render_page(content: Content) -> str:
    """Every value is escaped, and charts are images, so no label of the user's can become markup."""
    environment = Environment(
        loader=PackageLoader("scr_cli.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["svg_address"] = lambda svg: (
        f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    )
    return environment.get_template("report.html").render(vars(content), write=write)
