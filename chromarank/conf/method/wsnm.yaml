p: 0.95
c: 2.8284271247461903  # 2 sqrt(2)
patch_size: auto
members: auto
iterations: auto
noise_factor: auto
step: auto
radius: 30
feedback: 0.1

about:
  name: wsnm
  label: WSNM
  function: chromarank.methods.baselines.wsnm.wsnm
  citation: Y. Xie, S. Gu, Y. Liu, W. Zuo, W. Zhang, L. Zhang, "Weighted Schatten p-Norm Minimization for Image Denoising and Background Subtraction", IEEE TIP 25(10), 2016
  degradations: [gaussian, real]
  channels: each
  presets:
    - {when: {sigma_up_to: 20}, patch_size: 6, step: 2, members: 70, iterations: 8, noise_factor: 0.54}
    - {when: {sigma_up_to: 40}, patch_size: 7, step: 2, members: 90, iterations: 12, noise_factor: 0.54}
    - {when: {sigma_up_to: 60}, patch_size: 8, step: 3, members: 120, iterations: 16, noise_factor: 0.58}
    - {patch_size: 9, step: 3, members: 140, iterations: 20, noise_factor: 0.58}
  limits: {p: [0.05, 1]}
  sources:
    code: [p, c, patch_size, members, iterations, noise_factor, step, radius, feedback]
  departures:
    - p is 0.95 at every level, as in a third party's copy of the authors' code. The paper lowers it as the noise grows.
  cost: 19
