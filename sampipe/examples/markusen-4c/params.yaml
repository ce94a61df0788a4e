# One section for each stage. Paths are relative to this file.

ingest:
  source: sam
  file: raw/sam.csv
  accounts: raw/accounts.csv

aggregate:

balance:

validate:

calibrate:
  model: blocks
  data:
    blocks: model/blocks.yaml         # leave out to generate a model from the table
