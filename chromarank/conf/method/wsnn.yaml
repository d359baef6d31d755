weights: [15.0, 15.0, 1.5]  # of the unfoldings by rows, columns and channels
reference_side: 481
mu: 1.0e-4
growth: 1.1
tolerance: 1.0e-5
iterations: 500

about:
  name: wsnn
  label: WSNN
  function: chromarank.methods.baselines.wsnn.wsnn
  citation: B. Huang, C. Mu, D. Goldfarb, J. Wright, "Provable Low-Rank Tensor Recovery", Optimization Online 4252, 2014
  degradations: [salt_pepper, mixed]
  warn_if:
    when: [{impulses_up_to: 0.03}]
    message: few impulses stand out in this image, so the result can lose more detail than noise. tvlt and wtstp spare the detail.
  sources:
    code: [mu, growth, tolerance, iterations]
    paper: [weights]
    project: [reference_side]
  departures:
    - The solver and the weights are those of the TRPCA paper's comparison. The TVLT paper states none.
    - The weights were chosen for 481 x 321 colour images. They are scaled with the size for others.
  limits: {reference_side: [0, null], mu: [1.0e-9, null], growth: [1, 10]}
  bytes_per_pixel: 780
  cost: 10
