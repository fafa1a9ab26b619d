table-1:
  - file: table-1.txt
    first_line: 2
    rows: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
    columns: [n, catch_weight, stock_weight, m, f]
# The OCR repeats all earlier rows inside each field, so a row's own value is the field's last word.
table-1-cv:
  - file: table-1.txt
    first_line: 19
    last_word: true
    rows: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]
    columns: [n, catch_weight, stock_weight, m, f]
