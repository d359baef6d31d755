alpha: 0.16  # at sigma 25, and in proportion to sigma
faint_sigma: 10.0  # below this level times the kernel's norm, alpha is in proportion to the variance
reference_side: 0  # otherwise alpha grows with the size of an image that is larger than this square
mu: 0.1
beta: 0.01
iterations: 100

about:
  name: svtv
  label: SV-TV
  function: chromarank.methods.baselines.svtv.svtv
  citation: Z. Jia, M. K. Ng, W. Wang, "Color Image Restoration by Saturation-Value Total Variation", SIAM Journal on Imaging Sciences 12(2), 2019
  degradations: [blur]
  channels: colour
  bands: joint
  sources:
    code: [mu, beta, iterations]
    calibrated: [alpha]
    project: [faint_sigma, reference_side]
  calibrated_on: {set12: [House, Starfish, Plane]}
  departures:
    - The authors give alpha only for denoising, where it also grows with the image's size. Here it is calibrated for deblurring, and depends on sigma alone.
    - The differences are periodic in every step, and all iterations are run.
  limits: {beta: [1.0e-6, null], reference_side: [0, null]}
  bytes_per_pixel: 330
  cost: 2.5
