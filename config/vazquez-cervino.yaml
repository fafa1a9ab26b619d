name: vazquez-cervino
title: "Vázquez and Cerviño (1998): Fishing mortality of cod in Flemish Cap calculated from survey results"
paper: vazquez-cervino
printed: ../resources/vazquez-cervino
data:
  survey: {paper: simulated_survey} # name the real table here: ages 1-8, 1988-1997
  natural_mortality: 0.2
analyses:
  separable:
    method: survey-separable
    ages: [1, 8]
    years: [1988, 1997]
    plus_group: false
    year_start: survey
    full_recruitment_age: 4
    full_catchability_age: 4
    single_cell_cohorts: drop
    peels: 0
    replicates: 1001
