# How to read io_table.csv. A name that is both a row and a column is a sector.
rows:
  Wage payments: labor
  Gross operating surplus: capital
  Production taxes less subsidies: {role: activity_tax, account: Production taxes}

columns:
  Household consumption: {role: household, account: Households}
  Government consumption: {role: government, account: Government}
  Gross investments: savings_investment
  Exports: exports
  Imports: imports
  Import tariffs: import_tax
