lambda_factor: 1.0
growth: 1.5
tolerance: 1.0e-7
iterations: 1000

about:
  name: ialm
  label: IALM
  function: chromarank.methods.baselines.ialm.ialm
  citation: Z. Lin, M. Chen, Y. Ma, "The Augmented Lagrange Multiplier Method for Exact Recovery of Corrupted Low-Rank Matrices", arXiv:1009.5055, 2010
  degradations: [salt_pepper, mixed]
  bands: each
  warn_if:
    when: [{impulses_up_to: 0.03}]
    message: few impulses stand out in this image, so the result can lose more detail than noise. tvlt and wtstp spare the detail.
  sources:
    code: [growth, tolerance, iterations]
    fitted: [lambda_factor]
  departures:
    - lambda is 1 / sqrt(longer side), which is what reproduces the TVLT paper's table. The authors' code takes the number of rows, and does better on wide images.
  limits: {lambda_factor: [1.0e-6, null], growth: [1, 10]}
  bytes_per_pixel: 260
  cost: 4
