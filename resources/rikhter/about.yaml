format: 2
cited: Rikhter (1974)
method: >-
  A VPA, run with three choices of M, gives each year class's strength at age 2. Strength times yield per recruit is
  what a class yields over its life, and the usual share of each age in the catch says how much of that falls in the
  forecast year. Classes too young for the VPA are set by rules, such as the mean of earlier ones.
assumptions:
  - >-
    Catches are inferred by the catch equation: from Table 3 to recompute Tables 1 and 2, and from Table 2 to recompute
    Table 3. The fit called version-3 has Table 3's own catches, so no verdict rests on it unless real ones are given.
  - Where numbers fall by less than M, the inferred catch is negative. It is flagged and treated as missing.
  - Starred cells were not made by the VPA, so they give no catch.
  - Table 4 uses Table 5's weights for every year.
  - In Table 5, survivorship is an input, and 1 - exp(-F) is rounded to two decimals, as the printed yields imply.
  - The forecasts take year-class strength from Table 3 as printed.
errata:
  - The heading of Table 7 has 64°W, where Table 6 and the text have 69°W.
  - The 1965 class grows from age 3 to age 4 in Tables 2 and 3, and some other cells also imply negative catches.
missing: >-
  The catch at age of red hake off Southern New England (ages 2-6, 1966-1972, in millions), yearly weights at age, the
  survey behind Table 4, the Z behind the starred cells, and the 1974 catch by another method that the text agrees with.
supply: Name the catch table under `catch_numbers`.
