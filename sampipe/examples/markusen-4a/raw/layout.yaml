# How to read io_table.csv. A name that is both a row and a column is a sector.
rows: {Wages: labor, Rents: capital}
columns: {Cons: household, Exports: exports, Imports: imports}
