sparse_weight: auto  # the paper's lambda
mu: auto
nu: 0.2
reference_sigma: auto
faint_sigma: 10.0
iterations: 40

about:
  name: sstv
  label: SSTV
  function: chromarank.methods.baselines.sstv.sstv
  citation: H. K. Aggarwal, A. Majumdar, "Hyperspectral Image Denoising Using Spatio-Spectral Total Variation", IEEE Geoscience and Remote Sensing Letters 13(3), 2016
  degradations: [salt_pepper, mixed, gaussian, real]
  channels: colour
  bands: joint
  presets:
    - {when: {degradation: [gaussian, real]}, sparse_weight: 1.0, mu: 0.1, reference_sigma: 17.0}
    - {sparse_weight: 0.1, mu: 0.2, reference_sigma: 0.0}
  warn_if:
    when: [{degradation: [salt_pepper, mixed], impulses_up_to: 0.01}]
    message: few impulses stand out in this image, so the result can lose more detail than noise. tvlt and wtstp spare the detail.
  sources:
    code: [nu, iterations]
    calibrated: [sparse_weight, mu]
    project: [reference_sigma, faint_sigma]
  calibrated_on: {bsd8: ["1"]}
  departures:
    - On impulses, sparse_weight and mu are those in use with the authors' code. Only the values for Gaussian noise are calibrated, at sigma 17, and they grow in proportion to sigma. Below sigma 10, mu follows the variance.
    - The linear system is solved exactly by a DCT, where the authors take ten steps of LSQR.
  limits: {nu: [1.0e-6, null]}
  bytes_per_pixel: 370
  cost: 4.5
