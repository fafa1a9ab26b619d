# Table 1 holds names only, so only its two rows of years are checked.
table-1:
  - {file: table-1.txt, header: 1, first_line: 1, rows: [], fields: [1, 2, 3, 4, 5, 6, 7, 8, 9], columns: [N1988, N1989, N1990, N1991, N1992, N1993, N1994, N1995, N1996]}
  - {file: table-1.txt, header: 18, first_line: 18, rows: [], fields: [1, 2, 3, 4, 5, 6, 7, 8, 9], columns: [F1988, F1989, F1990, F1991, F1992, F1993, F1994, F1995, F1996]}
table-2:
  - file: table-2.txt
    first_line: 4
    label: 2
    rows: [N1988, N1989, N1990, N1991, N1992, N1993, N1994, N1995, N1996, N 2, N 3, N 4, N 5, N 6, N 7, F1988, F1989, F1990, F1991, F1992, F1993, F1994, F1995, F1996, F 1, F 2, F 3, S 1, S 2, S 3, SS]
    columns: [estimate, mean, se, skew, log_mean, log_se, log_skew]
table-3:
  - file: table-3.txt
    header: 1
    first_line: 2
    rows: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
    columns: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
  - file: table-3.txt
    header: 17
    first_line: 18
    rows: [16, 17, 18, 19, 20, 21, 22, 23, 24]
    columns: [16, 17, 18, 19, 20, 21, 22, 23, 24]
  - file: table-3.txt
    header: 27
    first_line: 28
    rows: [25, 26, 27, 28, 29, 30]
    columns: [25, 26, 27, 28, 29, 30]
table-4:
  - file: table-4.txt
    first_line: 3
    rows: [16 F1988, 17 F1989, 18 F1990, 19 F1991, 20 F1992, 21 F1993, 22 F1994, 23 F1995, 24 F1996, F1997]
    columns: [estimate, mean, moving_average, vpa]
