# The two inpainting methods choose their denoiser's level from one grid, with the same start.
pnp_wtnn:
  method: pnp_wtnn
  images: &images {sidba: [Airplane]}
  degradations: &rates [{name: missing, rate: 0.2}, {name: missing, rate: 0.4}]
  grid: &levels {level: [2.5, 5, 7.5, 10, 15]}
pnp_cbm3d:
  method: pnp_cbm3d
  images: *images
  degradations: *rates
  grid: *levels

# At the paper's c, 54.61, five ADMM iterations shrink about twice as much as the inexact solution does.
wtnn_exact:
  method: wtnn_exact
  images: {sidba: [Airplane, Girl]}
  degradations: [{name: gaussian, sigma: 20}]
  grid: {c: [21.844, 24.575, 27.305, 32.766, 54.61]}
