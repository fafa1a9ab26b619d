table-1:
  - file: table-1.txt
    first_line: 2
    rows: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
    columns: [selectivity, weight, maturity]
