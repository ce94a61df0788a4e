# One section for each stage. Paths are relative to this file.

ingest:
  source: io                          # io, or sam for a ready SAM
  file: raw/io_table.csv
  layout: raw/layout.yaml
  institutions: raw/institutions.csv  # optional
  country: United States              # as reports name it

aggregate:
  mapping: raw/mapping.csv            # leave blank to keep every account

balance:
  solver: auto

validate:

calibrate:
  model: applied
  options:
    edition: 2
  elasticities: model/elasticities.csv
