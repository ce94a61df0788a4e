"""Sector kinds that are drafted from descriptions."""

import pandas as pd
import pytest
from support import ROOT, economy, reference

import sampipe as sp
from sampipe.files.documents import read_yaml
from sampipe.sam.classifications import isic
from sampipe.sam.classifications.descriptions import draft_kinds
from sampipe.sam.classifications.recognise import stated
from sampipe.sam.kinds import draft_sector_kinds, share_of, unmatched, with_sector_kinds


def tables():
    found = {}
    for line in (ROOT / "tests/data/descriptions/descriptions.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            rows = found[line.strip("[]")] = []
        elif not line.startswith("#"):
            rows.append(line.split(" ", 1))
    return found


def drafted(*texts):
    return list(draft_kinds({f"x{k}": text for k, text in enumerate(texts)}).values())


@pytest.mark.parametrize("language", tables())
def test_no_kind_is_wrong_and_few_are_blank(language):
    codes, texts = zip(*tables()[language], strict=True)
    kinds = drafted(*texts)
    wrong = [
        (text, kind)
        for code, text, kind in zip(codes, texts, kinds, strict=True)
        if kind and sum(x for k, x in stated(kind).items() if k in isic.parse(code).mix) < 0.4
    ]
    assert not wrong
    assert sum(map(bool, kinds)) >= 0.9 * len(kinds)


@pytest.mark.parametrize(
    "text",
    ["Tobacco", "Gas", "Sector 12", "Scrap metal", "Widget services", "Ieguves rūpniecība", "鉱業"],
)
def test_a_doubtful_description_is_left_blank(text):
    assert drafted(text) == [""]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Northern family farms", "farming"),
        ("Wind farms", ""),
        ("Venta al por mayor de maquinaria", "wholesale"),
        ("Construcción de buques y plataformas", "other transport equipment"),
        ("Transporte de carga por vía aérea", "air transport"),
        ("Production, transport et distribution d'électricité", "electricity"),
        ("Hébergement social", "health"),
        ("Landfill of waste: wood", "water"),
        ("Waste disposal business", "water"),
        ("Footwear, waterproof, rubber, plastic, textile uppers", ""),
    ],
)
def test_what_is_sold_carried_or_used_is_not_taken_for_the_sector(text, kind):
    assert drafted(text) == [kind]


def test_a_utility_leaves_out_what_the_table_has_apart():
    assert drafted("Gas and steam") == ["gas supply, electricity"]
    assert drafted("Electricity", "Gas and steam") == ["electricity", "gas supply"]
    assert drafted("Utilities", "Water") == ["electricity, gas supply", "water"]
    assert drafted("Electricity and gas", "Hydropower")[0] == "electricity, gas supply"


def test_a_name_with_no_description_is_read_as_one():
    names = dict.fromkeys(["A-FoodProc", "A-PetRef", "A-BasMet", "A-MIN", "A-TransComm"], "")
    kinds = ["foodstuffs", "refining", "basic metals", "", "transport, communication"]
    assert list(draft_kinds(names, "activity").values()) == kinds


def test_mining_has_no_oil_if_the_table_has_that_apart():
    assert drafted("Farming", "Mining") == ["farming", "mining"]
    assert drafted("Mining (except oil and gas)") == ["coal, other mining"]
    assert drafted("Coal", "Oil and gas extraction", "Mining")[2] == "other mining"


def test_a_kind_that_its_code_contradicts_is_left_to_the_code():
    texts = {"A01": "Farming", "C19": "Chemicals", "F41": "Ēkas", "G46": "Machinery"}
    assert list(draft_kinds(texts).values()) == ["farming", "", "", ""]


def test_descriptions_take_effect_only_once_they_are_stated():
    plain = economy()
    about = {"a_farm": "Growing of wheat", "a_mine": "Mining of lignite", "c_oil": "Diesel"}
    sam = plain.with_accounts(
        plain.accounts.assign(description=[about.get(x, "?") for x in plain.names])
    )
    assert set(about) <= set(unmatched(sam))
    kinds = draft_sector_kinds(sam)
    assert {k: x for k, x in kinds.items() if x} == {
        "a_farm": "wheat",
        "a_mine": "coal",
        "c_oil": "refining",
    }
    assert share_of(with_sector_kinds(sam, kinds), "energy")[sam.position["c_oil"]] == 1


def test_a_stated_kind_is_checked():
    with pytest.raises(sp.InputError, match=r"layout\.yaml, at farm: unknown sector kind 'weat'"):
        with_sector_kinds(economy(), {"farm": "weat"}, "layout.yaml")
    with pytest.warns(sp.SampipeWarning, match="no sector of the SAM: a_farn"):
        with_sector_kinds(economy(), {"a_farn": "meat and dairy"})


def test_inspect_drafts_kinds_that_give_published_elasticities(cli, tmp_path):
    table, layout = reference("cases/described-sectors.csv"), tmp_path / "layout.yaml"
    assert cli("inspect", table, "-o", layout)[0] == 0
    kinds = read_yaml(layout)["sector_kinds"]
    assert kinds["Agriculture, forestry and fishing"] == "farming, forestry, fishing"
    used = sp.calibrate(sp.read_io(table, layout), "applied").elasticities
    assert used.query("parameter == 'sigma_armington'").source.str.startswith("published").all()


def test_a_project_that_starts_from_a_sam_gets_drafted_kinds(cli, tmp_path):
    economy().to_frame().to_csv(tmp_path / "sam.csv")
    assert cli("init", tmp_path / "study", "--sam", tmp_path / "sam.csv")[0] == 0
    accounts = pd.read_csv(tmp_path / "study/raw/accounts.csv", index_col="account")
    assert accounts.sector_kind["a_farm"] == "farming"
