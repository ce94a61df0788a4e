"""Taking results and SAMs away: figures, tables, workbooks and files for other tools."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sampipe.errors import InputError, SampipeWarning, unknown
from sampipe.files import store
from sampipe.files.text import PathLike
from sampipe.models.core.solution import Solution
from sampipe.pipeline import fingerprint, runs, sections, stored
from sampipe.pipeline.heading import as_reported, heading_of
from sampipe.pipeline.project import PARAMS, Project
from sampipe.pipeline.stages import open_project
from sampipe.pipeline.stages.balance import BALANCED
from sampipe.readers.sam import read_sam
from sampipe.reports import exchange, views, workbook
from sampipe.reports.brief import brief_of
from sampipe.reports.charts import figures
from sampipe.reports.results import figure, results_page, tables_named
from sampipe.reports.results_har import results_har
from sampipe.reports.study import Study, study_of
from sampipe.sam import SAM, storage
from sampipe.sam.har import sam_har
from sampipe.sam.tie_out import repeat_warnings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Results = Solution | Mapping[str, Solution] | Sequence[Solution] | PathLike

_GAMS = ("gms", "inc", "gams")
_SAM_WRITERS: dict[str, Callable[[SAM], bytes]] = {
    "xlsx": workbook.sam_workbook,
    "csv": storage.sam_csv,
    "parquet": storage.sam_parquet,
    "har": sam_har,
    **dict.fromkeys(_GAMS, exchange.gams_text),
}
_FORMATS = (*_SAM_WRITERS, "pymrio", "html", "docx", *figures.FORMATS)


def plot(results: Results, table: str = "sectors", path: PathLike | None = None) -> Figure:
    """A figure of the report, as a matplotlib figure, also saved to `path` if one is given.

    `results` is a solution, a dict of them by name, or the folder of a project or of one run.
    `table` is `macro`, `gdp`, `welfare`, `sectors`, `paths`, the name of any variable, or
    `paths:` and a variable.
    """
    form = None if path is None else _format(path, None, figures.FORMATS)
    drawn = figure(_study(results), table)
    if path is not None and form:
        store.write_bytes(path, figures.to_bytes(drawn, form))
    return drawn


def export(
    source: SAM | Results, path: PathLike, table: str | None = None, *, format: str | None = None
) -> None:
    """Write a SAM or results in the format that the ending of `path`, or `format`, names.

    A SAM, or its file: xlsx, csv, parquet, gms (GAMS include text), har (GEMPACK), or
    `format="pymrio"` (a folder). Results, as for `plot`: docx (the brief), html (the report), xlsx
    (a workbook) or har; or, with a `table`, csv, xlsx, har, svg, png or pdf. A project's SAM is
    its balanced one.
    """
    form = _format(path, format, _FORMATS)
    is_file = isinstance(source, str | os.PathLike) and not Path(source).is_dir()
    if isinstance(source, str | os.PathLike) and Path(path).exists():
        _keep_inputs(Path(source), Path(path))
    if isinstance(source, SAM) or is_file or form in (*_GAMS, "pymrio", "parquet"):
        sam = _sam(source)
        if table or form not in (*_SAM_WRITERS, "pymrio"):
            raise InputError(
                f"{path}: a SAM is exported whole, as xlsx, csv, parquet, gms, har or pymrio. "
                "Tables, figures and reports need results: give a project's folder or a solution."
            )
        if form == "pymrio":
            store.write_files(path, exchange.pymrio_files(sam))
        else:
            store.write_bytes(path, _SAM_WRITERS[form](sam))
        return
    study = _study(source, whole=form != "har" and not table)
    root = _root(source) if isinstance(source, str | os.PathLike) else None
    if form == "har":
        content = results_har(study, table or None)
    elif table:
        content = _one_table(study, table, form)
    elif form == "xlsx":
        content = workbook.study_workbook(study, stored.further_sheets(root) if root else ())
    elif form == "docx":
        from sampipe.reports.brief.word import brief_docx  # python-docx is slow to import

        content = brief_docx(brief_of(study))
    elif form == "html":
        further = list(sections.optional_sections(root, study)) if root else []
        content = results_page(study, None, further).encode()
    else:
        raise InputError(
            f"{path} can hold only one table. Say which, such as `--table welfare`: macro, gdp, "
            "welfare, sectors, or any variable that `sampipe describe` lists."
        )
    store.write_bytes(path, content)


def _keep_inputs(source: Path, output: Path) -> None:
    """Refuse to write over the SAM that is exported, or over a file that its project reads."""
    inputs = [source]
    if (root := source if (source / PARAMS).is_file() else stored.project_of(source)) is not None:
        project = open_project(root)
        inputs += [root / name for stage in project.active for name in project.files(stage)]
    if any(file.exists() and file.samefile(output) for file in inputs if not file.is_dir()):
        raise InputError(f"{output} is an input, and would be lost. Write to another file.")


def _one_table(study: Study, name: str, form: str) -> bytes:
    if form in figures.FORMATS:
        return figures.to_bytes(figure(study, name), form)
    if form in ("html", "docx"):
        whole = "report holds every table" if form == "html" else "brief sums up the whole study"
        raise InputError(f"The {form} {whole}. For one table, use csv or xlsx.")
    tables = tables_named(study, name)
    if form == "xlsx":
        return workbook.tables_workbook(name, tables)
    return store.csv_bytes(views.stacked(tables))


def _format(path: PathLike, asked: str | None, known: Sequence[str]) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file to write, but got a {type(path).__name__}.")
    form = (asked or Path(path).suffix).lower().lstrip(".")
    if form not in known:
        raise unknown("format" if asked else "file ending", form, known, str(path))
    return form


def _root(folder: PathLike) -> Project:
    """The project that a folder is, or that holds it as one of its runs."""
    path = Path(folder)
    if (path / PARAMS).is_file():
        return open_project(path)
    if root := stored.project_of(path):
        return open_project(root)
    raise InputError(
        f"{path.resolve()} is neither a project, which has a {PARAMS}, nor one of the folders in "
        f"a project's {runs.RUNS}. Go to the project's folder, or name it."
    )


def _study(results: object, whole: bool = False) -> Study:
    """`whole` is for a brief, a report or a workbook, and not for one table."""
    if not isinstance(results, str | os.PathLike):
        return study_of(results, with_causes=whole)
    only = () if (Path(results) / PARAMS).is_file() else [Path(results).resolve().name]
    project = _root(results)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", SampipeWarning)
        study = stored.open_study(project, only, whole)
    for warning in heard:
        warnings.warn(warning.message, stacklevel=3)
    if not whole:
        return replace(study, heading=heading_of(project, study.sam))
    # A file that is passed on must itself say that its results are old.
    said = [str(x.message) for x in heard if x.category is SampipeWarning]
    return as_reported(project, replace(study, warnings=said))


def _sam(source: Any) -> SAM:
    if isinstance(source, SAM):
        return source
    if isinstance(source, Solution):
        return source.sam
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"This format holds one SAM, but got a {type(source).__name__}.")
    if not Path(source).is_dir():
        return read_sam(source)
    if (Path(source) / runs.MANIFEST).is_file():
        stored.warn_if_run_is_old(Path(source))
        return read_sam(Path(source) / "sam.parquet")
    project = _root(source)
    fingerprint.warn_if_old(project, ["balance"])
    return repeat_warnings(project.load_sam(BALANCED))
