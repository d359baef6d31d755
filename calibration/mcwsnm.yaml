# The factor on Chen's estimate in Table 1, on other crops than the table's.
mcwsnm_real:
  method: mcwsnm
  images: {cc: [5dmark3_iso3200_1, d600_iso3200_1, d800_iso6400_1]}
  degradations: [{name: real, estimator: chen}]
  crop: 256
  grid: {sigma_factor: [2, 3, 4, 6, 8, 12]}
