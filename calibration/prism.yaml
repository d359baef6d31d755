# Each sweep moves one parameter from its default. The defaults were found by coordinate descent on crops of bsdtrain.
prism_passes: &white
  method: prism
  images: {bsdtrain: [2092, 26031, 45077, 66075, 104022, 124084, 151087, 172032, 188005, 227040, 254054, 311068]}
  degradations: [{name: gaussian, sigma: 15}, {name: gaussian, sigma: 25}, {name: gaussian, sigma: 50}]
  crop: 128
  grid: {passes: [1, 2, 3, 4]}
prism_threshold: {<<: *white, grid: {threshold: [1.9, 2.1, 2.4, 2.6, 2.9]}}
prism_scales: {<<: *white, grid: {scales: [1, 2, 3]}}
prism_coarse_share: {<<: *white, grid: {coarse_share: [0.3, 0.6, 0.9]}}
prism_dither: {<<: *white, grid: {dither: [0.0, 0.25, 0.5]}}
prism_kaiser_beta: {<<: *white, grid: {kaiser_beta: [0.0, 2.0]}}
prism_patch_size: {<<: *white, grid: {patch_size: [[4, 5, 4, 7], [6, 6, 6, 6]]}}
prism_members: {<<: *white, grid: {members: [[24, 24, 24, 24], [32, 32, 32, 40], [48, 48, 48, 48]]}}
prism_step: {<<: *white, grid: {step: [[3, 4, 3, 4], [4, 5, 4, 6]]}}
prism_radius: {<<: *white, grid: {radius: [[15, 15, 15, 15], [15, 23, 15, 39]]}}
prism_blend: {<<: *white, grid: {blend: [[0.45, 0.45, 0.45, 0.45], [0.85, 0.1, 0.3, 0.0]]}}
prism_feedback: {<<: *white, grid: {feedback: [[1.0, 1.0, 0.45, 0.25], [1.0, 1.0, 0.6, 0.4], [1.0, 1.0, 0.75, 0.55]]}}
prism_ridge: {<<: *white, grid: {ridge: [[0.6, 0.6, 0.25, 0.4], [0.8, 0.8, 0.33, 0.5], [1.0, 1.0, 0.42, 0.62]]}}

# A camera's noise: real, which the noise network was trained on, and simulated.
prism_camera_threshold: &camera
  method: prism
  images: {cc10: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
  degradations: [{name: real, estimator: auto}]
  crop: 256
  grid: &thresholds {threshold: [2.0, 2.2, 2.4, 2.6]}
prism_camera_passes: {<<: *camera, grid: {camera_passes: [[0, 0, 0], [0, 1, 2], [0, 2, 2], [1, 2, 2]]}}
prism_simulated_threshold:
  method: prism
  images: {bsdtrain: [2092, 35070, 66075, 112082, 151087, 181091, 227040, 286092]}
  degradations:
    - {name: camera, electrons: 300, grain: 0.5, quality: 0}
    - {name: camera, electrons: 600, grain: 0.9, quality: 75}
  crop: 224
  grid: *thresholds
