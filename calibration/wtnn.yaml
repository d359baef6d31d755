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

# Not for the best score: print has 45.39 and 39.88 dB for WTNN, and 42.81 and 38.18 for CBM3D.
pnp_wtnn_strong:
  method: pnp_wtnn_strong
  images: *images
  degradations: *rates
  grid: &higher {level: [20, 25, 30, 35]}
pnp_cbm3d_strong:
  method: pnp_cbm3d_strong
  images: *images
  degradations: *rates
  grid: *higher

# At the paper's c, 54.61, five ADMM iterations shrink about twice as much as the inexact solution does.
wtnn_exact:
  method: wtnn_exact
  images: {sidba: [Airplane, Girl]}
  degradations: [{name: gaussian, sigma: 20}]
  grid: {c: [21.844, 24.575, 27.305, 32.766, 54.61]}
