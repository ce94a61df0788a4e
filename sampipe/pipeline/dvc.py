"""Keeping DVC's view of a project true: its stages, its inputs and the software behind them.

DVC reruns a stage when a file that it lists changes. So the stages in dvc.yaml are written
from params.yaml, and a first stage watches the installed software and writes one fingerprint
for each of the others.
"""

from __future__ import annotations

import compileall
import configparser
import io
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from sampipe.errors import InputError
from sampipe.files import store
from sampipe.files.text import read_text
from sampipe.pipeline.manifest import PACKAGE, digest, software
from sampipe.pipeline.project import PARAMS, Project, Stage
from sampipe.pipeline.scenarios import SCENARIOS
from sampipe.pipeline.stages.report import FIGURES

SOFTWARE = "software"
FINGERPRINTS = "processed/software.yaml"

_HEADER = (
    "# sampipe writes its own stages here from params.yaml (`sampipe sync`).\n"
    "# Stages and plots that you add are kept.\n"
)
_PLOTS = {
    "macro": "The economy as a whole, % change",
    "welfare": "Equivalent variation, % of base spending",
    "sectors": "Output, % change",
}
_WATCHED = ("sampipe", "numpy", "scipy", "pandas", "pyarrow", "cvxpy", "great_expectations")
_VERSION_FILES = (
    "_version_meson.py",
    "_generated_version.py",
    "deployment_version",
    "version.py",
    "__init__.py",
)


def config_text() -> str:
    """The shared .dvc/config. It turns off both of DVC's network calls.

    DVC reaches installed packages as local "remotes", which keeps their paths out of dvc.yaml.
    Each points at dvc.yaml until `sync` gives its place on this machine in config.local.
    """
    remotes = "".join(f"['remote \"{_remote(x)}\"']\n    url = ../dvc.yaml\n" for x in _WATCHED)
    return f"[core]\n    analytics = false\n    check_update = false\n{remotes}"


def _remote(package: str) -> str:
    return f"installed-{package.replace('_', '-')}"


def _is_checkout(project: Project) -> bool:
    return all(project.path(x).exists() for x in ("sampipe/__init__.py", "requirements.lock"))


def require_sections(project: Project) -> None:
    for name, stage in project.active.items():
        if stage.settings.model_fields and name not in project.params:
            raise InputError(f"{PARAMS}: DVC needs every section. Add the line `{name}:`.")


def sync(project: Project) -> None:
    """Bring dvc.yaml, the fingerprints and DVC's local settings up to date, if DVC is set up."""
    if not project.path(".dvc").is_dir():
        return
    prints = {name: digest(software(project, name))[:16] for name in project.active}
    _write_if_changed(project.path(FINGERPRINTS), yaml.safe_dump(prints, sort_keys=False))
    _write_local_config(project)
    file = project.path("dvc.yaml")
    try:
        old = (yaml.safe_load(read_text(file)) if file.exists() else None) or {}
        new = pipeline(project)
        ours = (SOFTWARE, *project.stages)
        new["stages"] |= {k: x for k, x in old.get("stages", {}).items() if k not in ours}
        for part in ("vars", "plots"):
            new[part] += [x for x in old.get(part, []) if _name(x) not in map(_name, new[part])]
    except (yaml.YAMLError, AttributeError, TypeError):
        raise InputError(f"{file} is damaged. Delete it and run `sampipe sync`.") from None
    if (new := {**old, **new}) != old:
        store.write_text(file, _HEADER + yaml.safe_dump(new, sort_keys=False, allow_unicode=True))


def _name(entry: object) -> object:
    return next(iter(entry), None) if isinstance(entry, dict) else entry


def pipeline(project: Project) -> dict[str, Any]:
    watched = [f"remote://{_remote(package)}" for package in _WATCHED]
    stages: dict[str, Any] = {
        SOFTWARE: {
            "cmd": f"sampipe stage {SOFTWARE}",
            "deps": ["sampipe", "requirements.lock"] if _is_checkout(project) else watched,
            "outs": [{FINGERPRINTS: {"cache": False}}],
        }
    }
    stages |= {name: _entry(project, stage) for name, stage in project.active.items()}
    # The report draws what the optional stages write.
    extras = [stage for stage in project.active.values() if stage.optional]
    stages["report"]["deps"] += [file for stage in extras for file in stage.writes]
    stages["solve"]["params"].append({SCENARIOS: ["scenarios.${key}"]})
    stages["solve"] = {"foreach": "${scenarios}", "do": stages["solve"]}
    # With no `scenarios:` in the file there are no solve stages, and the report stage solves.
    return {"vars": [{"scenarios": {}}, SCENARIOS], "stages": stages, "plots": _plots()}


def _plots() -> list[Any]:
    """The report's bar charts: as pictures, which need no network, and as numbers."""
    plots: list[Any] = []
    for name, title in _PLOTS.items():
        look = {"template": "bar_horizontal", "x": "change", "y": "bar", "y_label": "scenario"}
        plots += [f"{FIGURES}/{name}.svg", {f"{FIGURES}/{name}.csv": {**look, "title": title}}]
    return plots


def _entry(project: Project, stage: Stage) -> dict[str, Any]:
    main = project.settings["ingest"].file
    files = ["${ingest.file}" if file == main else file for file in project.files(stage.name)]
    sections = [other.name for other in project.basis(stage.name) if other.settings.model_fields]
    entry = {
        "cmd": f"sampipe stage {stage.name}",
        "deps": [*files, *stage.reads],
        "params": [*sections, {FINGERPRINTS: [stage.name]}],
        "outs": list(stage.writes),
        "metrics": [{file: {"cache": False}} for file in stage.metrics],
        "plots": list(stage.plots),
    }
    return {key: value for key, value in entry.items() if value}


def _write_if_changed(file: Path, text: str) -> None:
    if not file.exists() or read_text(file) != text:
        store.write_text(file, text)


def _installed(package: str) -> Path | None:
    """What changes when a package does: sampipe's code, or a library's version file."""
    if package == "sampipe":
        # Compiled now, or the files that later imports leave would look like a change.
        compileall.compile_dir(PACKAGE, quiet=2)
        return PACKAGE
    spec = find_spec(package)
    folder = Path(spec.origin).parent if spec and spec.origin else PACKAGE
    return next((folder / name for name in _VERSION_FILES if (folder / name).is_file()), None)


def _write_local_config(project: Project) -> None:
    file = project.path(".dvc/config.local")
    config = configparser.ConfigParser(interpolation=None)
    if file.exists():
        config.read_string("\n".join(line.strip() for line in read_text(file).splitlines()))
    root = project.root.resolve()
    in_git = any((folder / ".git").exists() for folder in (root, *root.parents))
    config.read_dict({"core": {"no_scm": str(not in_git).lower()}})
    for package in () if _is_checkout(project) else _WATCHED:
        if place := _installed(package):
            config[f"'remote \"{_remote(package)}\"'"] = {"url": f'"{place.as_posix()}"'}
    out = io.StringIO()
    config.write(out)
    _write_if_changed(file, out.getvalue())
