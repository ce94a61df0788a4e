# One section for each stage. Paths are relative to this file.

ingest:
  source: io
  file: raw/io_table.csv
  layout: raw/layout.yaml

aggregate:

balance:

validate:

calibrate:
  model: blocks
  data:
    blocks: model/blocks.yaml         # leave out to generate a model from the table
