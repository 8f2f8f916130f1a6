"""The report as one web page that needs no other file, runs no script and prints well."""

from collections.abc import Iterator, Sequence
from html import escape
from importlib import metadata, resources
from itertools import groupby

from . import histogram, sections, svg
from .document import Content, Equation, Item, Picture, Section, Table
from .drawing import can_draw
from .report import Report, title_of
from .sections.summary import meaning
from .wording import settings, sizes, verdict


def render(report: Report) -> str:
    bar = verdict(report.result)
    facts = [f"σ0 <b>{bar.sigma0}</b> {bar.bounds}"] * bool(bar.sigma0)
    facts += [f"redundancy <b>{report.result.redundancy:,}</b>", bar.suspects, *filter(None, [bar.standard])]
    facts += [escape(bar.without)] * bool(bar.without)
    box = verdict_box(bar.word.lower(), bar.word, facts, " ".join(meaning(report)))
    subject = f"{sizes(report.network, report.conditions)} · {settings(report.result.options, report.display)}"
    plan = [Section("Plan", [Picture(svg.element(report))])] if can_draw(report) else []
    pictures = [each for each in (*plan, histogram.section(report)) if each.contents]
    parts = [*sections.findings(report), *pictures, *sections.tables(report)]
    return page("Adjustment report", title_of(report.network), subject, [box], parts)


def verdict_box(tone: str, word: str, facts: Sequence[str], sentence: str) -> str:
    """`tone` is `pass`, `fail` or `unchecked`. The `facts` are HTML already."""
    spans = " ".join(f"<span>{fact}</span>" for fact in facts)
    return (
        f'<div class="verdict {tone}">\n<strong>{word}</strong>\n<div>\n'
        f'<p class="facts">{spans}</p>\n<p>{escape(sentence)}</p>\n</div>\n</div>'
    )


def page(kind: str, title: str, subject: str, boxes: Sequence[str], parts: Sequence[Section]) -> str:
    """A whole report of some `kind`. The `boxes` come from `verdict_box`."""
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">",
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}: {kind.lower()}</title>",
        f"<style>\n{resources.files(__package__).joinpath('report.css').read_text('utf-8')}</style>\n</head>\n<body>",
        f'<header>\n<p class="kicker">{kind}</p>\n<h1>{escape(title)}</h1>\n<p>{escape(subject)}</p>\n</header>',
        *boxes,
        "<nav>" + " ".join(f'<a href="#{_anchor(part.title)}">{part.title}</a>' for part in parts) + "</nav>\n<main>",
        *map(_section, parts),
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
    if isinstance(content, Picture):
        return content.svg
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
