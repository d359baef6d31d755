patch_size: auto
members: auto
iterations: auto
noise_factor: auto
step: auto
radius: 30
feedback: 0.1
c: 2.8284271247461903  # 2 sqrt(2)

about:
  name: wnnm
  label: WNNM
  function: chromarank.methods.wnnm.wnnm
  citation: S. Gu, L. Zhang, W. Zuo, X. Feng, "Weighted Nuclear Norm Minimization with Application to Image Denoising", CVPR 2014
  degradations: [gaussian, real]
  channels: each
  presets:
    - {when: {sigma_up_to: 20}, patch_size: 6, step: 2, members: 70, iterations: 8, noise_factor: 0.54}
    - {when: {sigma_up_to: 40}, patch_size: 7, step: 2, members: 90, iterations: 12, noise_factor: 0.56}
    - {when: {sigma_up_to: 60}, patch_size: 8, step: 3, members: 120, iterations: 14, noise_factor: 0.58}
    - {patch_size: 9, step: 3, members: 140, iterations: 14, noise_factor: 0.58}
  sources:
    code: [patch_size, members, iterations, noise_factor, step, radius, feedback, c]
  cost: 25
