# The range of the denoiser's levels, for each kind of operator without noise or with little.
pnp_masks:
  method: pnp
  fixed: &named {denoiser: prism_quick}
  images: &images {bsdtrain: ["104022", "151087", "188005", "227040", "286092", "45077"]}
  crop: 96
  degradations: [{name: bayer}, {name: missing, rate: 0.6}]
  grid: {first_level: [8, 15, 30], last_level: [0.3, 1, 2]}
pnp_downsample:
  method: pnp
  fixed: *named
  images: *images
  crop: 96
  degradations: [{name: downsample, factor: 2}]
  grid: {first_level: [30, 50, 80], last_level: [2, 5, 10]}
pnp_blur:
  method: pnp
  fixed: *named
  images: *images
  crop: 96
  degradations: [{name: blur, kernel: motion, sigma: 2.5}]
  grid: {first_level: [30, 50], last_level: [2, 5, 10]}

# What matters only under noise.
pnp_noise:
  method: pnp
  fixed: *named
  images: *images
  crop: 96
  degradations: [{name: bayer, sigma: 10}, {name: downsample, factor: 2, sigma: 5}, {name: blur, kernel: motion, sigma: 2.5}]
  grid: {weight: [0.25, 0.35, 0.5], noise_share: [0.3, 0.5]}

# Without a denoiser. The pictures are halved, since JPEG has left their colour half the resolution.
pnp_tracking_bayer: &tracking
  method: pnp
  images: *images
  reduce: 2
  crop: 96
  degradations: [{name: bayer}]
  grid: {smaller_members: [0, 10], level_factor: [1.0], momentum: [0.0, 0.3], passes: [2, 4]}
pnp_tracking_missing:
  <<: *tracking
  degradations: [{name: missing, rate: 0.7}]
  grid: {smaller_members: [0, 10], level_factor: [0.7, 1.0], momentum: [0.7]}
pnp_tracking_downsample:
  <<: *tracking
  degradations: [{name: downsample, factor: 3}]
  grid: {smaller_members: [0, 10], level_factor: [0.5, 0.7], momentum: [0.7]}
pnp_tracking_blur:
  <<: *tracking
  degradations: [{name: blur, kernel: levin1, sigma: 2.55}, {name: blur, kernel: gaussian, sigma: 2.55}]
  grid: {smaller_members: [0, 10], level_factor: [0.6, 0.9], momentum: [0.5]}
