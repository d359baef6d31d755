# The range of the denoiser's levels, for each kind of operator without noise or with little.
pnp_masks:
  method: pnp
  images: &images {bsdtrain: ["104022", "151087", "188005", "227040", "286092", "45077"]}
  crop: 96
  degradations: [{name: bayer}, {name: missing, rate: 0.6}]
  grid: {first_level: [8, 15, 30], last_level: [0.3, 1, 2]}
pnp_downsample:
  method: pnp
  images: *images
  crop: 96
  degradations: [{name: downsample, factor: 2}]
  grid: {first_level: [30, 50, 80], last_level: [2, 5, 10]}
pnp_blur:
  method: pnp
  images: *images
  crop: 96
  degradations: [{name: blur, kernel: motion, sigma: 2.5}]
  grid: {first_level: [30, 50], last_level: [2, 5, 10]}

# What matters only under noise.
pnp_noise:
  method: pnp
  images: *images
  crop: 96
  degradations: [{name: bayer, sigma: 10}, {name: downsample, factor: 2, sigma: 5}, {name: blur, kernel: motion, sigma: 2.5}]
  grid: {weight: [0.25, 0.35, 0.5], noise_share: [0.3, 0.5]}
