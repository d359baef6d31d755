tvlt_impulses:
  method: tvlt
  images: {bsd8: [1, 5]}
  degradations: [{name: salt_pepper, density: 0.1}, {name: salt_pepper, density: 0.2}]
  grid:
    alpha: [0.1, 0.137, 0.173, 0.21]  # 0.173 is the printed 0.1 under a unitary DFT
    mu: [0.004, 0.005, 0.006, 0.007]

# Not for the best score: print has 32.79, 29.92, 36.39 and 33.35 dB, as means of the channels' PSNRs.
tvlt_isotropic:
  method: tvlt_isotropic
  images: {bsd8: [1, 5]}
  degradations: [{name: salt_pepper, density: 0.1}, {name: salt_pepper, density: 0.2}]
  grid: {isotropic: [false, true], mu: [0.005, 0.01]}

# The photograph Dog has no reference. Image 1 stands in, with the level that Chen's estimator finds in Dog.
tvlt_gaussian:
  method: tvlt
  images: {bsd8: [1]}
  degradations: [{name: gaussian, sigma: 17}]
  grid:
    gamma: [0.1, 0.14, 0.2, 0.28]
    mu: [0.0025, 0.0035, 0.005, 0.007]

sstv_gaussian:
  method: sstv
  images: {bsd8: [1]}
  degradations: [{name: gaussian, sigma: 17}]
  grid:
    sparse_weight: [0.1, 0.3, 1.0]
    mu: [0.05, 0.1, 0.2, 0.4]
