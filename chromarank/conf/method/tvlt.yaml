alpha: 0.173  # the printed 0.1 times sqrt(3)
mu: auto
lambda_factor: auto
gamma: auto
reference_side: 481
reference_sigma: auto
reference_density: auto
faint_sigma: 12.0
sparse_density: auto
rho: 0.01
growth: 1.2
tolerance: 1.0e-4  # of the constraints, as a root mean square on 0-1
iterations: 100
tv_steps: 8
isotropic: false

about:
  name: tvlt
  label: TVLT
  function: chromarank.methods.tvlt.tvlt
  citation: Y. Chen, Y. Zhou, "Total Variation Regularized Low-Rank Tensor Approximation for Color Image Denoising", IEEE SMC 2018
  degradations: [salt_pepper, mixed, gaussian, real]
  probe_parameters: {iterations: 18}  # later ones amplify rounding
  presets:
    - {when: {degradation: [gaussian, real]}, mu: 0.005, lambda_factor: 10.0, gamma: 0.14, reference_sigma: 17.0, reference_density: 0.0, sparse_density: 0.0}
    - {mu: 0.005, lambda_factor: 1.0, gamma: 0.87, reference_sigma: 0.0, reference_density: 0.22, sparse_density: 0.01}
  sources:
    paper: [lambda_factor, isotropic]
    calibrated: [alpha, mu, gamma]
    project: [reference_side, reference_sigma, reference_density, faint_sigma, sparse_density, rho, growth, tolerance, iterations, tv_steps]
  calibrated_on: {bsd8: ["1", "5"]}
  departures:
    - alpha is sqrt(3) times the printed value, as if the DFT were unitary. With the printed one, impulses survive. On impulses, mu, lambda and gamma are as printed.
    - The paper gives no weights for Gaussian noise. There the sparse term is switched off by a large lambda, and mu and gamma are calibrated at sigma 17, with gamma inversely proportional to sigma, and below sigma 12 to the variance.
    - The paper has one image size. At others, mu and gamma keep their ratio to lambda.
    - The paper's densities end at 0.2. Beyond that, lambda falls with the square root of the density found in the image.
    - Below a density of 0.01, only the conspicuous impulses are replaced, and the other samples keep their detail.
    - The paper states neither the penalty's schedule nor a stopping rule.
  limits: {reference_side: [0, null], rho: [1.0e-6, 1.0e+6], growth: [1, 10]}
  bytes_per_pixel: 430
  cost: 4
