alpha: 3.0
beta: 0.5
rho: 0.3
level: 14.0
iterations: 10
patch_size: 6
members: 40
step: 5
radius: 15

about:
  name: lrtv
  label: LRTV
  function: chromarank.methods.baselines.lrtv.lrtv
  citation: L. Ma, L. Xu, T. Zeng, "Low Rank Prior and Total Variation Regularization for Image Deblurring", Journal of Scientific Computing, 2017
  degradations: [blur]
  channels: each
  note: a reconstruction with calibrated parameters, and not the authors' algorithm
  limits: {beta: [1.0e-6, null], rho: [1.0e-6, null]}
  sources:
    calibrated: [alpha, level]
    project: [beta, rho, iterations, patch_size, members, step, radius]
  calibrated_on: {set12: [House, Starfish]}
  departures:
    - Neither the code nor the full text was at hand. The splitting, the shrinkage and every value are inferred, so agreement with print does not show fidelity.
    - The values were chosen from five settings under Gaussian blur. On the same two images, alpha = 4 with level = 20 scores 0.2 dB more.
    - The values are those for sigma 25 and a strong blur. At other levels alpha, beta, rho and level follow the noise, and level rises under a milder blur.
  cost: 3.5
