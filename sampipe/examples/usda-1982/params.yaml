# One section for each stage. Paths are relative to this file.

ingest:
  source: sam
  file: raw/sam.csv
  accounts: raw/accounts.csv
  units: billions of dollars
  year: 1982
  country: United States

aggregate:
  mapping:                            # the side data must name the same sectors as the SAM

balance:
  solver: auto

validate:

calibrate:
  model: usda
  elasticities: model/elasticities.csv
  data:
    sectors: raw/sectors.csv
    capital_composition: raw/capital_composition.csv
  options:
    agriculture: [lvstk, expcrp, othcrp]
