"""The kinds that published tables' sectors should get from `inspect`. They are model-labelled."""

from sampipe.sam.kinds import unmatched
from sampipe.sam.roles import SECTORS

# By file, words of a description or a name, and the kind of every sector that has them.
EXPECTED = {
    "mip_pcn_ixi_t_2018.xlsx": {
        "Viveros forestales": "forestry",
        "Construcción de obras para el suministro": "construction",
        "Transporte por ferrocarril": "land transport",
    },
    "nasu1719in.xlsx": {"Manufacture of gas;": "gas supply", "Owner-Occupiers": "housing"},
    "mip_2013_bcch_12x12.xlsx": {"Comercio, hoteles": "trade, hotels"},
    "mip_2015_67.xls": {"Refino de petróleo": "refining", "Serviços de previdência": "government"},
    "IO2016.xlsx": {"Forestry planting": "forestry", "Gas etc": "gas supply"},
    "rwanda_2017.xlsx": {"Bananas for beer": "horticulture", "Natural gas": "gas"},
    "Zimbabwe2013.xlsx": {"Diamonds": "other mining", "Tobacco products": "tobacco"},
    "Croatia_2010.xlsx": {"Imputed rents": "housing"},
    "PER_2007_S101.xlsx": {"Harina y aceite": "other food", "Petróleo refinado": "refining"},
    "denmark_io_2019.xlsx": {
        "Oil refinery": "refining",
        "Manufacture of chem": "industrial chemicals",
    },
    "finland_supply.csv": {"Woodworking": "wood"},
    "publicationtablesbb22.xlsx": {"Gas; distribution": "gas supply"},
    "statssa_io2014.xlsx": {"Nuclear fuel": "", "Other community": "", "Rubber": "plastics"},
    "india_sut_2015.xlsx": {"Coffee processed": "other food", "Iron and steel foundries": "steel"},
    "JRC_SAM_Ghana_2015.csv": {"family farms": "farming", "Crude oil": "oil"},
    "ThaiSAM2006.csv": {"BevTobac": "beverages, tobacco", "PetRef": "refining", "UnClass": ""},
}
_OTHER_LANGUAGES = ("japan_13_wider_ja.csv", "latvia_sut_2014.xlsx")


def check_kinds(file, sam):
    """Four sectors in five have a kind, and those listed above have the right one.

    A table with a reader of its own, or with no descriptions that we can read, has them from codes.
    """
    sectors = sam.at(*SECTORS)
    if file not in _OTHER_LANGUAGES:
        assert len(unmatched(sam)) <= len(sectors) / 5
    if file in EXPECTED:
        kinds = {
            f"{sam.names[i]} {sam.descriptions[i]}": sam.made_of().of(sam.names[i])[0].kind
            for i in sectors
        }
        assert sum(map(bool, kinds.values())) >= 0.8 * len(kinds)
        for words, kind in EXPECTED[file].items():
            assert {x for text, x in kinds.items() if words in text} == {kind}, words
