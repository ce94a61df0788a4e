# The Australian Bureau of Statistics' input-output tables: Table 5, industry by industry flows
# with direct allocation of imports.
sheet: Table 5
units: millions of Australian dollars

rows:
  P1: {role: labor, account: Labour}
  P2: {role: capital, account: Capital}
  P3: {role: sales_tax, account: Product taxes}
  P4: {role: activity_tax, account: Production taxes}
  P5: imports
  P6: imports

columns:
  Q1: {role: household, account: Households}
  Q2: {role: government, account: Government}
  Q3: {role: savings_investment, account: Investment}
  Q4: {role: savings_investment, account: Investment}
  Q5: {role: savings_investment, account: Investment}
  Q6: {role: stock_change, account: Inventories}
  Q7: exports
