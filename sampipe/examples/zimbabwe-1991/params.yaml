# One section for each stage. Paths are relative to this file.

ingest:
  source: sam
  file: raw/sam.csv
  accounts: raw/accounts.csv
  units: millions of Zimbabwe dollars
  year: 1991
  country: Zimbabwe

aggregate:
  mapping:                            # a file with the columns account and group

balance:
  solver: auto

validate:

calibrate:
  model: standard
  elasticities: model/elasticities.csv
