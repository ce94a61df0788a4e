"""The brief as a Word file, in Word's own styles so that it can be edited and restyled."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

from docx import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Mm, Pt, RGBColor

from sampipe.reports.brief.content import Brief, Topic
from sampipe.reports.charts import figures
from sampipe.reports.charts.bars import bars
from sampipe.reports.charts.drawing import WIDTH, Drawing
from sampipe.reports.charts.layout import bar_layout
from sampipe.reports.done import INDEX, PAID_FOR
from sampipe.reports.table import sentence_case

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TEXT = 6.85  # inches between the margins of A4
_ACROSS = 6  # scenarios in a table or a chart
_NAVY, _GREY = RGBColor(0x12, 0x30, 0x4F), RGBColor(0x5B, 0x67, 0x76)
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
# Points of size, and of space before and after.
_STYLES = {
    "Normal": (9.5, 0, 3),
    "Title": (19, 0, 3),
    "Subtitle": (10, 0, 4),
    "Heading 1": (11, 6, 2),
    "List Bullet": (9.5, 0, 2),
    "Answer": (10, 0, 4),
    "Small Print": (8, 0, 2),
    "Table Text": (8.5, 0.5, 0.5),
    "Table Number": (8.5, 0.5, 0.5),
}
_TABLE_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="BriefTable">
<w:name w:val="Brief Table"/><w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblBorders><w:bottom w:val="single" w:sz="4" w:color="12304F"/>
<w:insideH w:val="single" w:sz="2" w:color="CFD6DF"/></w:tblBorders></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>
<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E3E8EE"/></w:tcPr></w:tblStylePr>
</w:style>"""


def brief_docx(brief: Brief) -> bytes:
    """The same brief gives the same bytes."""
    page = _WordFile(brief.title)
    page.paragraph(brief.title, "Title")
    page.paragraph(brief.subtitle, "Subtitle")
    if brief.titles:
        _question(page, brief)
        page.paragraph("The answer", "Heading 1")
        page.paragraph(" ".join(brief.overall), "Answer")
        _figures(page, brief)
    if warnings := brief.labelled_warnings():
        page.paragraph("Warnings", "Heading 1")
        for text in warnings:
            page.paragraph(text, "List Bullet")
    charted = brief.charted
    # One scenario's bars are narrow, so its first two charts stand side by side.
    pair = charted[:2] if len(brief.titles) == 1 and not any(x.by_year for x in charted[:2]) else []
    for topic in brief.topics:
        page.paragraph(topic.title, "Heading 1")
        page.paragraph(" ".join(topic.sentences))
        if topic in pair[1:]:
            page.charts(brief, pair)
        elif topic in charted and not (topic in pair and pair[1:]):
            page.charts(brief, [topic])
    if brief.basis:
        page.paragraph("What the results rest on", "Heading 1")
        for text in brief.basis:
            page.paragraph(text, "Small Print")
    return page.to_bytes()


def _question(page: _WordFile, brief: Brief) -> None:
    page.paragraph("The question", "Heading 1")
    if len(brief.titles) == 1:
        ((name, title),) = brief.titles.items()
        stated = [f"{title}."] * (title not in brief.title) + [
            *brief.question[name],
            brief.pays[name],
        ]
        page.paragraph(" ".join(stated).strip())
        if len(done := brief.done[name]):
            page.table([list(done), *done.to_numpy().tolist()], [3.1, 1.25, 1.25, 1.25])
        return
    rows = [["Scenario", "What was done, and who pays"]]
    for number, (name, title) in enumerate(brief.titles.items(), 1):
        steps = (
            f"{what}: {_dashed(old)} \N{RIGHTWARDS ARROW} {_dashed(new)}."
            for what, old, new, _ in brief.done[name].to_numpy().tolist()
            if not what.startswith(PAID_FOR)  # the sentences have these
            and (INDEX not in what or name in brief.only_described)
        )
        said = [*brief.question[name], *steps, brief.pays[name]]
        rows.append([f"{number}. {title}", " ".join(said).strip()])
    page.table(rows, [1.45, _TEXT - 1.45], numbers=False)


def _dashed(span: str) -> str:
    return span.replace(" to ", "\N{EN DASH}") if "-" not in span else f"({span})"


def _figures(page: _WordFile, brief: Brief) -> None:
    names = list(brief.titles)
    for some in (names[i : i + _ACROSS] for i in range(0, len(names), _ACROSS)):
        heads = [brief.numbers[x].removeprefix("Scenario " * (len(some) > 3)) for x in some]
        rows = [["Change from the base" + ", by scenario" * (len(some) > 3), *heads]]
        for x in brief.figures:
            texts = [x.texts.get(name, "\N{EN DASH}") for name in some]
            rows.append([f"{x.label}, {x.unit}", *texts])
        width = 1.25 if len(some) < 3 else min(0.95, 3.7 / len(some))
        if some[0] != names[0]:
            page.paragraph(" ")  # or Word would join the two tables
        page.table(rows, [_TEXT - width * len(some), *[width] * len(some)])


def _chart(brief: Brief, topic: Topic, width: float) -> Drawing | Figure:
    assert topic.table is not None
    several = len(brief.titles) > 1
    frame, unit = topic.table.frame.iloc[:, :_ACROSS], topic.table.unit
    unit += f"; the first {_ACROSS} scenarios" * (topic.table.frame.shape[1] > _ACROSS)
    heads = brief.numbers if several else dict.fromkeys(brief.titles, " ")
    table = replace(topic.table, frame=frame, unit=sentence_case(unit), symbol="", titles=heads)
    if topic.by_year:
        return figures.lines([replace(table, title="")], table.title, table.unit, height=1.6)
    return bars(bar_layout(table), width, most_across=_ACROSS + 1)


class _WordFile:
    """A document on A4 to which paragraphs, tables and charts are added in order."""

    def __init__(self, title: str) -> None:
        self.document: Any = Document()
        section = self.document.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin = section.right_margin = Mm(18)
        section.top_margin = section.bottom_margin = Mm(13)
        about = self.document.core_properties
        about.title, about.author, about.comments = _NOT_IN_XML.sub(" ", title)[:255], "", ""
        about.created = about.modified = datetime(2000, 1, 1)
        self._ids = {name: self._style(name, *sizes) for name, sizes in _STYLES.items()}
        self.document.styles.element.append(parse_xml(_TABLE_STYLE))

    def _style(self, name: str, size: float, before: float, after: float) -> str:
        styles = self.document.styles
        try:
            style = styles[name]
        except KeyError:
            style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            style.base_style = styles["Normal"]
        look, font = style.paragraph_format, style.font
        look.space_before, look.space_after, look.line_spacing = Pt(before), Pt(after), 1
        for fonts in style.element.xpath("w:rPr/w:rFonts | w:rPr/w:spacing"):  # the theme's
            fonts.getparent().remove(fonts)
        font.name, font.size, font.italic = "Calibri", Pt(size), False
        if name in ("Title", "Heading 1", "Answer"):
            font.bold, font.color.rgb = True, _NAVY
        elif name == "Subtitle":
            font.color.rgb = _GREY
        elif name == "Table Number":
            look.alignment = 2
        return str(style.style_id)

    def _fill(self, paragraph: Any, text: str, style: str) -> None:
        """Naming a style by its id spares python-docx a search of all styles for each cell."""
        paragraph.style = self._ids[style]
        paragraph.add_r().add_t(_NOT_IN_XML.sub(" ", text))

    def paragraph(self, text: str, style: str = "Normal") -> None:
        self._fill(self.document.element.body.add_p(), text, style)

    def table(
        self, rows: Sequence[Sequence[str]], widths: Sequence[float], numbers: bool = True
    ) -> None:
        """The first row heads it. With `numbers`, all columns but the first are flush right."""
        table = self.document.add_table(len(rows), len(widths))
        table.autofit, grid = False, self.document.element.body.tbl_lst[-1]
        grid.tblStyle_val = "BriefTable"
        for column, width in zip(grid.tblGrid.gridCol_lst, widths, strict=True):
            column.w = Inches(width)
        for n, (row, texts) in enumerate(zip(grid.tr_lst, rows, strict=True)):
            for flag in ("w:cantSplit", "w:tblHeader")[: 1 if n else 2]:
                row.get_or_add_trPr().append(row.makeelement(qn(flag)))
            for k, (cell, text) in enumerate(zip(row.tc_lst, texts, strict=True)):
                cell.width = Inches(widths[k])
                self._fill(cell.p_lst[0], text, "Table Number" if k and numbers else "Table Text")

    def charts(self, brief: Brief, topics: Sequence[Topic]) -> None:
        paragraph = self.document.add_paragraph()
        drawn = [_chart(brief, topic, WIDTH / len(topics)) for topic in topics]
        drawings = [x for x in drawn if isinstance(x, Drawing)]
        for drawing in drawings:  # so that those side by side start level
            drawing.height = max(x.height for x in drawings)
        for topic, chart in zip(topics, drawn, strict=True):
            run, png = paragraph.add_run(), io.BytesIO(figures.to_bytes(chart, "png"))
            run.add_picture(png, Inches(_TEXT / len(topics) - 0.02))
            (picture,) = run.element.xpath(".//wp:inline")
            picture.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
            about = f"Chart: {topic.title}. {topic.sentences[0]}"
            picture.docPr.set("descr", _NOT_IN_XML.sub(" ", about))

    def to_bytes(self) -> bytes:
        """python-docx dates each part of the file by the clock, so they are packed again."""
        for key, link in list(self.document.part.rels.items()):
            if link.reltype.endswith("stylesWithEffects"):  # a second copy of the styles
                del self.document.part.rels[key]
        links = self.document.part.package.rels
        for key in [key for key, link in links.items() if link.reltype.endswith("thumbnail")]:
            del links[key]
        saved, out = io.BytesIO(), io.BytesIO()
        self.document.save(saved)
        with zipfile.ZipFile(saved) as old, zipfile.ZipFile(out, "w") as new:
            for name in old.namelist():
                entry = zipfile.ZipInfo(name)
                entry.create_system = 0  # the same on every system
                new.writestr(entry, old.read(name), zipfile.ZIP_DEFLATED, 1)
        return out.getvalue()
