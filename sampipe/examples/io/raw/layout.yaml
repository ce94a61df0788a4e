# The Scottish Government's supply, use and input-output tables: the industry by industry sheet.
sheet: IxI
units: millions of pounds

rows:
  RUKImp: {role: imports, account: RUK}
  RoWImp: imports
  TlSPrds: sales_tax
  TlSPrdn: activity_tax
  CoE: labor
  GOS: capital

columns:
  Households: household
  NPISHs: {role: household, description: non-profit institutions}
  Central government: {role: government, account: Government}
  Local government: {role: government, account: Government}
  Gross fixed capital formation: {role: savings_investment, account: Investment}
  Valuables: {role: stock_change, account: Inventories}
  Change in inventories: {role: stock_change, account: Inventories}
  Non-resident households: exports
  Rest of UK exports: {role: exports, account: RUK}
  Rest of world exports: exports

accounts:
  RUK: {role: rest_of_country, description: rest of the UK}
