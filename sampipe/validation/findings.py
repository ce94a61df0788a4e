"""What validation found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from sampipe.errors import listing
from sampipe.files.store import FORMAT_VERSION
from sampipe.files.text import PathLike
from sampipe.sam import SAM

Severity = Literal["error", "warning"]


@dataclass(frozen=True)
class Check:
    """One check. `problems` names accounts and amounts, the worst first, and may be cut short."""

    name: str
    title: str
    fault: str
    severity: Severity
    status: Literal["passed", "failed", "skipped"]
    remedy: str
    count: int = 0
    problems: tuple[str, ...] = ()

    def __str__(self) -> str:
        shown = listing(self.problems[:5], 5, "; ")
        more = f"; and {self.count - 5:,} more" if self.count > 5 else ""
        return f"{self.fault}: {shown}{more}. {self.remedy}"


@dataclass(frozen=True, eq=False)
class Suite:
    """A suite in the JSON form of Great Expectations, and the table that it is run on."""

    content: Mapping[str, Any]
    table: pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """Every check of one SAM. It is `ok` when there are no errors; warnings do not count.

    If the SAM comes straight from balancing, `unbalanced` is what went in, and `checks_before`
    are its checks.
    """

    sam: SAM
    checks: tuple[Check, ...]
    unbalanced: SAM | None = None
    checks_before: tuple[Check, ...] = ()
    controls: pd.DataFrame | None = None
    suites: tuple[Suite, ...] = ()

    def _failed(self, severity: Severity) -> list[str]:
        return [str(c) for c in self.checks if c.status == "failed" and c.severity == severity]

    @property
    def errors(self) -> list[str]:
        return self._failed("error")

    @property
    def warnings(self) -> list[str]:
        return self._failed("warning")

    @property
    def ok(self) -> bool:
        return not self.errors

    def __bool__(self) -> bool:
        return self.ok

    @property
    def verdict(self) -> str:
        def count(found: list[str], noun: str) -> str:
            return f"{len(found) or 'no'} {noun}{'' if len(found) == 1 else 's'}"

        tally = f"{count(self.errors, 'error')} and {count(self.warnings, 'warning')}"
        return f"The SAM {'passes' if self.ok else 'fails'} validation, with {tally}."

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "ok": self.ok,
            "checks": [asdict(check) for check in self.checks],
            "checks_before": [asdict(check) for check in self.checks_before],
        }

    def to_great_expectations(self, folder: PathLike) -> Path:
        """Put the suites and their results in the project `folder`/gx, and build its Data Docs.

        The project is made if there is none. The result is the first page of the Data Docs.
        """
        from sampipe.validation.data_docs import export

        return export(self, Path(folder))

    @property
    def after_reading(self) -> str:
        """The findings in words, for a user who has just been warned of any missed total."""
        proof = self.sam.tie_out
        return (
            repr(self).replace(proof.warning, proof.summary)
            if proof and proof.missed
            else repr(self)
        )

    def __repr__(self) -> str:
        found = [f"Error: {x}" for x in self.errors] + [f"Warning: {x}" for x in self.warnings]
        return "\n  ".join([self.verdict, *found])
