# Invented numbers. sampipe 0.1.0 wrote this project's outputs, in format version 1.
ingest:
  source: sam
  file: raw/sam.csv
  accounts: raw/accounts.csv
  units: millions of crowns
  year: 2020
aggregate:
  mapping: raw/mapping.csv
balance:
  solver: direct
validate:
calibrate:
  model: standard
  elasticities: model/elasticities.csv
