"""The report as one HTML file that needs nothing else."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined

from scr_cli.messages import say
from scr_cli.report.charts import render_chart
from scr_cli.report.content import Content
from scr_cli.report.figures import rounded, signed
from scr_cli.report.language import Language
from scr_cli.report.parts import Chart


def render_page(content: Content, language: Language) -> str:
    """Every value is escaped, and charts are images, so no label of the user's can become markup."""
    environment = Environment(
        loader=PackageLoader("scr_cli.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )

    def address(chart: Chart) -> str:
        return f"data:image/svg+xml;base64,{base64.b64encode(render_chart(chart, language).encode()).decode()}"

    words = {"_": language.title, "say": say, "language": language, "dated": language.with_dates_in_words}
    writers = {"address": address, "rounded": rounded, "signed": signed}
    return environment.get_template("report.html").render(vars(content) | words | writers)
