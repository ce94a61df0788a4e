"""What a project adds to its runs for a report: its place and year, names, ranges and warnings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

from sampipe.errors import InputError, suggestion
from sampipe.experiments.analysis.excess_burden import TaxRanking, rank_taxes
from sampipe.experiments.sweeps.run import MANIFEST, read_sweep
from sampipe.files import store
from sampipe.pipeline.placeholder import is_placeholder
from sampipe.pipeline.project import PARAMS, Project
from sampipe.pipeline.scenarios import read_scenarios
from sampipe.pipeline.stages import sweep
from sampipe.pipeline.stages.calibrate import calibrated
from sampipe.pipeline.stages.validate import FINDINGS
from sampipe.reports.study import Heading, Study, stated_country
from sampipe.sam import SAM
from sampipe.sam.classifications.countries import country_in, country_name, with_article
from sampipe.sam.labels import accounts_called
from sampipe.validation.findings import Check

_YEAR = re.compile(r"(?<!\d)(?:19[5-9]\d|20[0-4]\d)(?!\d)")


def heading_of(project: Project, sam: SAM | None = None) -> Heading:
    """The words under `report` in params.yaml.

    A country or year that neither they nor the `sam` give is taken from the name of the data's
    file, such as `SAM_Ghana_2015.csv`, and the heading's note says so.
    """
    words, ingest = project.settings["report"], project.settings["ingest"]
    sources = [PurePath(file).name for file in (ingest.file, ingest.use) if file]
    country = words.country or (stated_country(sam) if sam else "")
    stated = ingest.country or ("US" if ingest.source == "bea" else "")
    country = country or country_name(stated) or with_article(stated)
    year = (sam.year if sam else None) or (ingest.year if isinstance(ingest.year, int) else None)
    years, guessed = set(_YEAR.findall(sources[0])), []
    is_nation = ingest.source not in ("implan", "world")
    if not country and is_nation and (country := country_in(sources[0])):
        guessed.append("country")
    if not year and len(years) == 1:
        year = int(years.pop())
        guessed.append("year")
    verb = "come" if guessed[1:] else "comes"
    note = f"The {' and '.join(guessed)} {verb} from the file's name." if guessed else ""
    return Heading(words.title, country, year, words.names, sources=sources, note=note)


def unused_names(project: Project, study: Study) -> list[str]:
    """A warning for each new name whose account is misspelt, or has been joined to another."""
    sams = [sam for sam in (study.sam, study.balanced) if sam]
    return [
        f"{PARAMS}, under report, names: there is no account '{name}', so its new name is not "
        f"used. {suggestion(name, study.sam.names)}"
        for name in project.settings["report"].names
        if not any(accounts_called(sam, name) for sam in sams)
    ]


def _validation_warnings(project: Project) -> Iterator[str]:
    file = project.path(FINDINGS)
    for check in store.read_json(file)["checks"] if file.is_file() else ():
        if check["status"] == "failed" and check["name"] != "tie_out":  # the history has that
            known = {key: check[key] for key in Check.__dataclass_fields__ if key in check}
            yield f"In the data: {Check(**known)}"


def _tax_ranking(project: Project) -> TaxRanking | None:
    if (closure := project.settings["report"].excess_burden) is None:
        return None
    try:
        return rank_taxes(calibrated(project), closure)
    except InputError as error:
        raise InputError(f"{PARAMS}, under report, excess_burden: {error}") from None


def as_reported(project: Project, study: Study) -> Study:
    """The study with the project's words, its validation's warnings, sweep and ranking of taxes.

    The placeholder scenario is left out if the study has any other.
    """
    listed = read_scenarios(project)
    trials = [name for name, scenario in listed.items() if is_placeholder(scenario)]
    real = [run for run in study.runs if run.name not in trials]
    runs = real if real or study.failures else study.runs
    folder = project.path(sweep.FOLDER)
    has_sweep = "sweep" in project.settings and (folder / MANIFEST).is_file()
    return replace(
        study,
        runs=runs,
        sams={run.name: study.sams[run.name] for run in runs},
        heading=heading_of(project, study.sam),
        sweep=read_sweep(folder) if has_sweep else None,
        tax_ranking=_tax_ranking(project),
        warnings=[*study.warnings, *_validation_warnings(project)],
    )
