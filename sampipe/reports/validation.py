"""The validation report."""

from __future__ import annotations

from sampipe.files import store
from sampipe.files.text import PathLike
from sampipe.reports.page import render
from sampipe.sam.gdp import gdp_parts
from sampipe.validation.findings import Findings


class ValidationReport(Findings):
    """The result of `validate`: `ok`, `errors`, `warnings`, and the report as a page."""

    def to_html(self, path: PathLike | None = None) -> str:
        """The report as one self-contained page, which is also written to `path` if given."""
        has_gdp = any(check.name == "gdp" and check.status != "skipped" for check in self.checks)
        page = render("validation.html", report=self, gdp=gdp_parts(self.sam) if has_gdp else {})
        if path is not None:
            store.write_text(path, page)
        return page

    def to_json(self, path: PathLike) -> None:
        store.write_bytes(path, store.json_bytes(self.to_dict()))
