threshold: 2.4  # of the first estimate, in deviations of the noise
passes: auto  # how many values of each list are used
patch_size: [4, 6, 4, 7]
members: [32, 32, 32, 40]
step: [4, 5, 4, 6]
radius: [15, 23, 15, 39]
blend: [0.85, 0.1, 0.3, 0.0]  # the share of the noisy image, beside the pilot, in the image that is matched
feedback: [1.0, 1.0, 0.6, 0.4]  # and in the image that is filtered
ridge: [0.8, 0.8, 0.33, 0.5]
dither: 0.25
kaiser_beta: 2.0
scales: 3
coarse_share: 0.6
camera_levels: [1.3, 2.0, 3.0]  # a camera's noise at each scale, in multiples of sigma

about:
  name: prism
  label: PRISM
  function: chromarank.methods.prism.method.prism
  citation: This project's own. It combines NL-Ridge (S. Herbreteau, C. Kervrann, 2022), NL-Bayes (M. Lebrun, A. Buades, J.-M. Morel, 2013) and conservative scale recomposition (G. Facciolo, N. Pierazzo, J.-M. Morel, 2017).
  degradations: [gaussian, real]
  sigma_per_channel: true
  presets:
    - {when: {degradation: real}, passes: 2}
    - {passes: 4}
  limits: {passes: [1, 4], patch_size: [2, 12], members: [2, 128], radius: [1, 100], blend: [0, 1], feedback: [0, 1], ridge: [0.01, 100], kaiser_beta: [0, 5], coarse_share: [0, 1], camera_levels: [0.01, 100]}
  sources:
    calibrated: [threshold, passes, patch_size, members, step, radius, blend, feedback, ridge, dither, kaiser_beta, scales, coarse_share, camera_levels]
  cost: 2
