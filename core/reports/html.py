"""The report as one web page that needs no other file, runs no script and prints well."""

from collections.abc import Iterator
from html import escape
from importlib import metadata, resources
from itertools import groupby

from . import sections, svg
from .document import Content, Equation, Item, Section, Table
from .drawing import can_draw
from .report import Report, title_of
from .sections.summary import meaning
from .wording import settings, sizes, verdict


def render(report: Report) -> str:
    title, bar = escape(title_of(report.network)), verdict(report.result)
    findings, tables = sections.findings(report), sections.tables(report)
    plan = ["Plan"] * can_draw(report)
    titles = [*(section.title for section in findings), *plan, *(section.title for section in tables)]
    facts = [f"σ0 <b>{bar.sigma0}</b> {bar.bounds}"] * bool(bar.sigma0)
    facts += [f"redundancy <b>{report.result.redundancy:,}</b>", bar.suspects]
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">",
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}: adjustment report</title>",
        f"<style>\n{resources.files(__package__).joinpath('report.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f'<header>\n<p class="kicker">Adjustment report</p>\n<h1>{title}</h1>',
        f"<p>{sizes(report.network, report.conditions)} · {settings(report.result.options, report.display)}</p>",
        f'</header>\n<div class="verdict {bar.word.lower()}">\n<strong>{bar.word}</strong>\n<div>',
        f'<p class="facts">{" ".join(f"<span>{fact}</span>" for fact in facts)}</p>',
        f"<p>{escape(' '.join(meaning(report)))}</p>\n</div>\n</div>",
        "<nav>" + " ".join(f'<a href="#{_anchor(name)}">{name}</a>' for name in titles) + "</nav>\n<main>",
        *map(_section, findings),
        *(f'<section id="plan">\n<h2>{name}</h2>\n{svg.element(report)}\n</section>' for name in plan),
        *map(_section, tables),
        f"</main>\n<footer>Made by misclose {metadata.version('misclose')}</footer>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _anchor(title: str) -> str:
    return title.lower().replace(" ", "-")


def _section(section: Section) -> str:
    lines = [f'<section id="{_anchor(section.title)}">\n<h2>{section.title}</h2>']
    for listed, contents in groupby(section.contents, lambda content: isinstance(content, Item)):
        body = "\n".join(map(_content, contents))
        lines.append(f"<ul>\n{body}\n</ul>" if listed else body)
    return "\n".join([*lines, "</section>"])


def _content(content: Content) -> str:
    if isinstance(content, Table):
        return "\n".join(_table(content))
    if isinstance(content, Item):
        return f"<li>{escape(content.text)}{''.join(f'<p>{escape(line)}</p>' for line in content.details)}</li>"
    if isinstance(content, Equation):
        return f'<p class="equation">{escape(content.text)}</p>'
    return f"<p>{escape(content)}</p>"


def _table(table: Table) -> Iterator[str]:
    columns = table.filled
    sides = [' class="w"' if column.words else "" for column in columns]
    heads = (
        f"<th{side}>{escape(column.title)}<small>{escape(column.unit)}</small></th>"
        for side, column in zip(sides, columns, strict=True)
    )
    yield f'<div class="table"><table>\n<thead><tr>{"".join(heads)}</tr></thead>\n<tbody>'
    pattern = "<tr%s>" + "".join(f"<td{side}>%s</td>" for side in sides) + "</tr>"
    cells = [escape("\n".join(column.cells), quote=False).split("\n") for column in columns]
    marked = [False] * len(cells[0]) if table.marked is None else table.marked.tolist()
    marks = [' class="marked"' if mark else "" for mark in marked]
    yield from (pattern % row for row in zip(marks, *cells, strict=True))
    yield "</tbody>\n</table></div>"
