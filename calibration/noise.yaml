# sigma_factor multiplies the `auto` estimate. Each rival is compared at its own best factor.
noise_mcwsnm: &real
  method: mcwsnm
  images: {cc10: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
  degradations: [{name: real, estimator: auto}]
  crop: 256
  grid: {sigma_factor: [1.0, 1.4, 2.0, 2.8]}
noise_mcwnnm: {<<: *real, method: mcwnnm}
noise_ffdnet: {<<: *real, method: ffdnet}
noise_cbm3d: {<<: *real, method: cbm3d, grid: {sigma_factor: [1.4, 2.0, 2.8, 4.0, 5.6]}}
