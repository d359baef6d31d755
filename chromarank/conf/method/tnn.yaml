mu: 1.0e-4
growth: 1.1
tolerance: 1.0e-5
iterations: 500

about:
  name: tnn
  label: TNN
  function: chromarank.methods.baselines.tnn.tnn
  citation: Z. Zhang, G. Ely, S. Aeron, N. Hao, M. Kilmer, "Novel Methods for Multilinear Data Completion and De-noising Based on Tensor-SVD", CVPR 2014
  degradations: [missing]
  sources:
    code: [mu, growth, iterations]
    project: [tolerance]
  limits: {mu: [1.0e-9, null], growth: [1, 10]}
  departures:
    - The settings are those of C. Lu's LibADMM, except that its tolerance of 1e-8 is 1e-5 here, which single precision can reach.
  bytes_per_pixel: 250
  cost: 8
