table-1:
  - file: table-1.txt
    header: 2
    first_line: 3
    rows: [2, 3, 4, 5, 6]
    columns: [1960, 1961, 1962, 1963, 1964, 1965, 1966, 1967, 1968, 1969, 1970]
table-2:
  - file: table-2.txt
    header: 1
    first_line: 2
    rows: [2, 3, 4, 5, 6]
    columns: [1960, 1961, 1962, 1963, 1964, 1965, 1966, 1967, 1968, 1969, 1970]
table-3:
  - file: table-3.txt
    header: 2
    first_line: 3
    rows: [2, 3, 4, 5, 6]
    columns: [1960, 1961, 1962, 1963, 1964, 1965, 1966, 1967, 1968, 1969, 1970]
table-4:
  - file: table-4.txt
    first_line: 3
    rows: [1966, 1967, 1968, 1969, 1970, 1971, 1972]
    columns: [version_1, version_2, version_3, catchability]
table-5:
  - file: table-5.txt
    header: 1
    first_line: 2
    label: null
    rows: [survivorship, weight, yield]
    columns: [2, 3, 4, 5, 6, Yw/R]
table-6:
  - file: table-6.txt
    header: 1
    first_line: 2
    label: null
    rows: [lifetime_catch, share, catch]
    columns: [2, 3, 4, 5, 6, Optimum catch]
table-7:
  - file: table-7.txt
    header: 1
    first_line: 3
    label: null
    rows: [lifetime_catch, catch]
    columns: [2, 3, 4, 5, 6, Optimum]
