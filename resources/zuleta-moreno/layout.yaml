table-1:
  - {file: table-1.txt, first_line: 3, rows: [4, 5, 6, 7, 8, 9], columns: [catch], label: 1, fields: [2], thousands: "."}
  - {file: table-1.txt, first_line: 3, rows: [10, 11, 12, 13, 14, 15], columns: [catch], label: 3, fields: [4], thousands: "."}
  - {file: table-1.txt, first_line: 3, rows: [16, 17, 18, 19, 20], columns: [catch], label: 5, fields: [6], thousands: "."}
table-1-growth:
  - {file: table-1.txt, first_line: 1, rows: [growth], columns: [k, t0, w_infinity], label: null, fields: [1, 3, 5]}
