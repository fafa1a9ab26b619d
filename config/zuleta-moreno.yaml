name: zuleta-moreno
title: "Zuleta and Moreno: Catch-at-age analysis applied to new fisheries: the case of Dissostichus eleginoides"
paper: zuleta-moreno
printed: ../resources/zuleta-moreno
units: {numbers: fish}
data:
  catch_numbers: {paper: catch}
  natural_mortality: 0.2
  growth_rate: {paper: k}
  growth_t0: {paper: t0}
  asymptotic_weight: {paper: w_infinity}
analyses:
  tc10:
    method: new-fishery
    duration: &season 0.8333333333 # September to June
    half_selection_age: 10
    b0: 1.6
    b0_scan: [0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6]
  tc10.5: {method: new-fishery, duration: *season, half_selection_age: 10.5, b0: 1.5, replicates: 0, figures: false}
  # The paper prints no t_c for these two. Their parameters imply 9.5.
  m0.15:
    {method: new-fishery, duration: *season, half_selection_age: 9.5, b0: 1.6, natural_mortality: 0.15, replicates: 0, figures: false}
  m0.1:
    {method: new-fishery, duration: *season, half_selection_age: 9.5, b0: 1.6, natural_mortality: 0.1, replicates: 0, figures: false}
