name: rikhter
title: >-
  Rikhter (1974): A forecasting method and an approximate estimate of total allowable catch of red hake from Southern
  New England in 1974-1975
paper: rikhter
printed: ../resources/rikhter
units: {numbers: millions, weight: g, biomass: thousand t}
data:
  catch_numbers: {paper: inferred_catch} # name the real table here: ages 2-6, 1966-1972
  terminal_f: 0.7
  recruits: {paper: recruits}
  survivorship: {paper: survivorship}
  catch_weights: {paper: weight}
  catch_shares: {paper: share, unit: percent}
  fishing_mortality: {2: 0.3, 3: 0.7, 4: 0.7, 5: 0.7, 6: 0.7}
analyses:
  version-1: {method: vpa, natural_mortality: 0.8, missing_catch: undefined, plus_group: false, figures: false}
  version-2: {method: vpa, natural_mortality: 0.6, missing_catch: undefined, plus_group: false, figures: false}
  version-3: # while the catches are inferred from Table 3, the ledger reruns this on those from Table 2
    method: vpa
    natural_mortality: {2: 0.6, 3: 0.4, 4: 0.4, 5: 0.4, 6: 0.4}
    missing_catch: undefined
    plus_group: false
    figures: false
  tac-1974:
    method: year-class-tac
    tac_years: [1974, 1974]
    round_loss_to: 2
    year_classes:
      1971: {same_as: 1969}
      1972: {mean_over: [1964, 1970]}
  tac-1975:
    method: year-class-tac
    tac_years: [1975, 1975]
    round_loss_to: 2
    year_classes:
      1971: {same_as: 1969}
      1972: {mean_of: [1967, 1971]}
      1973: {mean_over: [1964, 1972]}
