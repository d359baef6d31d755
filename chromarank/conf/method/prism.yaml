threshold: auto  # of the first estimate, in deviations of the noise
passes: 4  # how many values of each list are used
patch_size: [4, 5, 4, 7]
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
camera_passes: [0, 2, 2]  # on a camera's noise, how many of them each scale makes

about:
  name: prism
  label: PRISM
  function: chromarank.methods.prism.method.prism
  citation: This project's own. It combines NL-Ridge (S. Herbreteau, C. Kervrann, 2022), NL-Bayes (M. Lebrun, A. Buades, J.-M. Morel, 2013) and conservative scale recomposition (G. Facciolo, N. Pierazzo, J.-M. Morel, 2017).
  degradations: [gaussian, real]
  bands: joint
  sigma_per_channel: true
  presets:
    - {when: {sigma_up_to: 20}, threshold: 2.6}
    - {when: {sigma_up_to: 35}, threshold: 2.4}
    - {threshold: 2.1}
  limits: {passes: [1, 4], patch_size: [2, 12], members: [2, 128], radius: [1, 100], blend: [0, 1], feedback: [0, 1], ridge: [0.01, 100], kaiser_beta: [0, 5], coarse_share: [0, 1], camera_passes: [0, 4]}
  sources:
    calibrated: [threshold, passes, patch_size, members, step, radius, blend, feedback, ridge, dither, kaiser_beta, scales, coarse_share, camera_passes]
  calibrated_on:
    bsdtrain: ["2092", "22090", "26031", "35070", "45077", "60079", "66075", "92059", "104022", "112082", "124084", "138078", "151087", "159091", "172032", "181091", "188005", "198054", "227040", "245051", "254054", "286092", "311068", "365025"]
    cc10: ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10"]
  cost: 3.5
