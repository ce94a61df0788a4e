# Statistics South Africa's supply and use tables. Both are sheets of one workbook.
units: millions of rand
year: 2019

supply:
  sheet: Supply Table 2019
  columns:
    Taxes less subsidies on products: {role: sales_tax, account: Product taxes}
    Trade and transport margins: {role: margin, account: Margins}
    Imports: imports
    c.i.f. / f.o.b. adjustments: imports
  ignore: [c.i.f./f.o.b.]  # this row only moves the column's total from one heading to the other

use:
  sheet: Use Table 2019
  rows:
    D1: {role: labor, account: Labour}
    D29: {role: activity_tax, account: Production taxes}
    B2/3: {role: capital, account: Capital}
  columns:
    Exports: exports
    Households: household
    General government: {role: government, account: Government}
    Fixed capital formation: {role: savings_investment, account: Investment}
    Changes in inventories: {role: stock_change, account: Inventories}
    Residual: {role: stock_change, account: Inventories}
  ignore: [D2/3]  # the same as D29 for each industry
