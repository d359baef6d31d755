alpha: 0.1
mu: 0.005
lambda_factor: 1.0
gamma: 0.87
reference_side: 0
reference_sigma: 0.0
reference_density: 0.0
rho: 0.01
growth: 1.2
tolerance: 1.0e-4  # of the constraints, as a root mean square on 0-1
iterations: 100
tv_steps: 8

about:
  name: tvlt_printed
  label: TVLT (as printed)
  function: chromarank.methods.tvlt.tvlt
  citation: Y. Chen, Y. Zhou, "Total Variation Regularized Low-Rank Tensor Approximation for Color Image Denoising", IEEE SMC 2018
  degradations: [salt_pepper, mixed, gaussian, real]
  probe_parameters: {iterations: 18}  # later ones amplify rounding
  sources:
    paper: [alpha, mu, lambda_factor, gamma]
    project: [reference_side, reference_sigma, reference_density, rho, growth, tolerance, iterations, tv_steps]
  departures:
    - The paper states neither the penalty's schedule nor a stopping rule.
  warn_unless: {message: "the printed weights let impulses through, most of all above a density of 0.1; use tvlt for a good result"}
  limits: {reference_side: [0, null], rho: [1.0e-6, 1.0e+6], growth: [1, 10]}
  bytes_per_pixel: 430
  cost: 4
