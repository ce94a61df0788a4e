# The paper's SAM is not to be had, so the balance stage ESTIMATES one: it moves the guesses in
# raw/priors.csv as little as it can to meet the figures in raw/known_flows.csv.

ingest:
  source: sam
  file: raw/priors.csv
  accounts: raw/accounts.csv
  units: billions of escudos (an estimated SAM)
  year: 1974
  country: Portugal

aggregate:

balance:
  constraints: raw/known_flows.csv

validate:

calibrate:
  model: gama
  elasticities: model/elasticities.csv
  options:
    household_groups:
      rural: [rural_poor, rural_nonpoor]
      urban: [urban_poor, urban_nonpoor]
      poor: [rural_poor, urban_poor]
      non-poor: [rural_nonpoor, urban_nonpoor]
