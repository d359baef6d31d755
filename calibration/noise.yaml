# sigma_factor multiplies the estimate, so a best value of 1 confirms the estimator's factor for correlated noise.
noise_estimate:
  method: mcwsnm
  images: {cc: [5dmark3_iso3200_1, d800_iso1600_1, d800_iso6400_1]}
  degradations: [{name: real, estimator: auto}]
  grid:
    sigma_factor: [0.7, 0.85, 1.0, 1.2, 1.4]
