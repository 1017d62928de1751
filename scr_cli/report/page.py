"""The report as one HTML file that needs nothing else, with its charts as SVG in one style and in its language."""

import base64
import io

import matplotlib
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

from scr_cli.messages import say
from scr_cli.report.content import Content
from scr_cli.report.drawing import AMBER, BLUE, GREEN, GREY, RED, VIOLET
from scr_cli.report.figures import rounded, signed
from scr_cli.report.language import Language
from scr_cli.report.parts import Chart

_WIDTH = 7.6


def render_page(content: Content, language: Language) -> str:
    """Every value is escaped, and charts are images, so no label of the user's can become markup."""
    environment = Environment(
        loader=PackageLoader("scr_cli.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )

    def address(chart: Chart) -> str:
        return f"data:image/svg+xml;base64,{base64.b64encode(_render_chart(chart, language).encode()).decode()}"

    words = {"_": language.title, "say": say, "language": language, "dated": language.with_dates_in_words}
    writers = {"address": address, "rounded": rounded, "signed": signed}
    return environment.get_template("report.html").render(vars(content) | words | writers)


def _render_chart(chart: Chart, language: Language) -> str:
    """Text is drawn as typed: a dollar sign starts no formula."""
    with matplotlib.rc_context(
        {
            "font.size": 9,
            "text.parse_math": False,
            "svg.hashsalt": "scr",
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.formatter.useoffset": False,
            "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, AMBER, VIOLET, GREY]),
            "grid.color": "#e6e9ec",
            "legend.frameon": False,
        }
    ):
        figure = Figure(figsize=(_WIDTH, chart.height), layout="constrained")
        axes = figure.add_subplot()
        chart.draw(axes)
        if axes.get_xlabel() == "Year":
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        for each in figure.axes:
            _put_in_words(each, language)
        handles, labels = axes.get_legend_handles_labels()
        if handles:
            figure.legend(handles, map(language, labels), loc="outside upper center", ncols=min(len(labels), 3))
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()


def _put_in_words(axes: Axes, language: Language) -> None:
    for text in (axes.xaxis.label, axes.yaxis.label, *axes.texts):
        text.set_text(language(text.get_text()))
    for axis in (axes.xaxis, axes.yaxis):
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() == "log":
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
            axis.set_major_formatter(lambda value, _: language.number(f"{value:,g}"))
            axis.set_minor_formatter(NullFormatter())
            continue
        places = axis.get_majorticklocs()
        formatter = axis.get_major_formatter()
        in_words = language.number if isinstance(formatter, ScalarFormatter) else language
        labels = formatter.format_ticks(list(places))
        shown = [(place, label) for place, label in zip(places, labels, strict=True) if low <= place <= high]
        axis.set_ticks(
            [place for place, _ in shown], [language.with_dates_in_words(in_words(label)) for _, label in shown]
        )
