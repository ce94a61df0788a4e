# How to read io_table.csv. A name that is both a row and a column is a sector.
units: billions of dollars
year: 1982

rows:
  labor: labor
  capital: capital
  land: land
  indirect_taxes: activity_tax

columns:
  hhtrn: {role: household, description: transfer recipients}
  hhlab: {role: household, description: wage earners}
  hhcap: {role: household, description: rentiers}
  government: government
  investment: savings_investment
  inventories: stock_change
  exports: {role: exports, account: world}
  imports: {role: imports, account: world}
  tariffs: import_tax

# Accounts that appear only in institutions.csv.
accounts:
  enterprises: enterprise
  social_security: factor_tax
  income_taxes: direct_tax

descriptions:
  lvstk: dairy and meat
  expcrp: grains and oilseeds
  othcrp: other agriculture
  agproc: agricultural processing
  aginp: agricultural inputs
  intmnf: intermediate manufacturing
  fdmnf: final demand manufacturing
  trdtrn: trade and transport
  service: services
  resta: real estate
