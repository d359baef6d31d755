# sigma_factor multiplies the `auto` estimate, so a best value of 1 confirms its factor for a camera's noise.
# The rivals are swept too, so that each is compared at its own best strength.
noise_prism: &real
  method: prism
  images: {cc10: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
  degradations: [{name: real, estimator: auto}]
  crop: 256
  grid: {sigma_factor: [0.7, 1.0, 1.4]}
noise_mcwsnm: {<<: *real, method: mcwsnm, grid: {sigma_factor: [0.7, 1.0, 1.4, 2.0, 3.0]}}
noise_mcwnnm: {<<: *real, method: mcwnnm, grid: {sigma_factor: [1.0, 1.4, 2.0, 3.0, 4.0]}}
noise_mcwnnm_released: {<<: *real, method: mcwnnm_released, grid: {sigma_factor: [1.0, 1.4, 2.0, 3.0, 4.0]}}
noise_cbm3d: {<<: *real, method: cbm3d, grid: {sigma_factor: [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]}}
noise_ffdnet: {<<: *real, method: ffdnet, grid: {sigma_factor: [0.7, 1.0, 1.4, 2.0, 3.0]}}

noise_simulated_prism: &simulated
  method: prism
  images: {bsdtrain: [2092, 35070, 66075, 112082, 151087, 181091, 227040, 286092]}
  degradations:
    - {name: camera, electrons: 300, grain: 0.5, quality: 0}
    - {name: camera, electrons: 600, grain: 0.9, quality: 75}
  crop: 224
  grid: {sigma_factor: [0.7, 1.0, 1.4]}
noise_simulated_mcwsnm: {<<: *simulated, method: mcwsnm, grid: {sigma_factor: [0.7, 1.0, 1.4]}}
noise_simulated_cbm3d: {<<: *simulated, method: cbm3d, grid: {sigma_factor: [1.0, 2.0, 3.0]}}
