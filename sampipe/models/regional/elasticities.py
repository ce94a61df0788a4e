"""The regional model's elasticities, under the names that models share or the listing's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sampipe.errors import InputError, amount
from sampipe.files.records import Record
from sampipe.models.elasticities import Elasticities, Elasticity

_C = ("commodity",)
# The defaults are the listing's values.
ELASTICITIES = {
    "sigma_va": Elasticity("substitution between factors", ("activity",), 0.99),
    "sigma_armington": Elasticity("substitution between imports and local goods", _C, 2),
    "sigma_cet": Elasticity("transformation between exports and local sales", _C, 2),
    "sigma_imports": Elasticity("substitution between foreign and domestic imports", _C, 2),
    "sigma_exports": Elasticity("transformation between foreign and domestic exports", _C, 2),
    "sigma_output_aggregation": Elasticity("substitution between producers", _C, np.inf),
    "export_demand": Elasticity("price elasticity of foreign demand for exports", _C, 50),
    "export_demand_domestic": Elasticity("price elasticity of domestic demand for exports", _C, 50),
    "expenditure_market": Elasticity("income elasticity", ("commodity", "household"), 1.0),
    "frisch": Elasticity("Frisch parameter", ("household",), -0.988864, negative=True),
    "factor_supply": Elasticity("wage elasticity of supply, where it varies", ("factor",), 0.8),
}

_LISTED = {
    "esubp": ("sigma_va",),
    "esubd": ("sigma_armington",),
    "esubs": ("sigma_cet",),
    "esubm": ("sigma_imports",),
    "esube": ("sigma_exports",),
    "xed": ("export_demand", "export_demand_domestic"),
    "ine": ("expenditure_market",),
    "efac": ("factor_supply",),
}


@dataclass(frozen=True)
class _Renamed(Record):
    parameter: str
    value: float

    def text(self, column: str) -> str:
        return self.parameter if column == "parameter" else super().text(column)

    def number(self, column: str) -> float:
        return self.value


class RegionalElasticities(Elasticities):
    def _add(self, record: Record) -> None:
        name, value = record.name("parameter").casefold(), record.number("value")
        if name == "xed":
            if value >= 0:
                raise InputError(f"{record.place}: xed is {amount(value)}, but must be negative.")
            value = abs(value)
        for parameter in _LISTED.get(name, [record.name("parameter")]):
            super()._add(_Renamed(record.grid, record.row, record.columns, parameter, value))
