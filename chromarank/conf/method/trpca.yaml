lambda_factor: 1.0
mu: 1.0e-4
growth: 1.1
tolerance: 1.0e-5
iterations: 500

about:
  name: trpca
  label: TRPCA
  function: chromarank.methods.baselines.trpca.trpca
  citation: 'C. Lu, J. Feng, Y. Chen, W. Liu, Z. Lin, S. Yan, "Tensor Robust Principal Component Analysis: Exact Recovery of Corrupted Low-Rank Tensors via Convex Optimization", CVPR 2016'
  degradations: [salt_pepper, mixed]
  warn_if:
    when: [{impulses_up_to: 0.03}]
    message: few impulses stand out in this image, so the result can lose more detail than noise. tvlt and wtstp spare the detail.
  sources:
    code: [lambda_factor, mu, growth, tolerance, iterations]
  limits: {mu: [1.0e-9, null], growth: [1, 10]}
  bytes_per_pixel: 430
  cost: 9
