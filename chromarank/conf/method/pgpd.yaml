patch_size: auto
members: 10
step: 3
radius: 15
iterations: 4
c: auto
feedback: auto
noise_factor: auto

about:
  name: pgpd
  label: PGPD
  function: chromarank.methods.baselines.pgpd.pgpd
  citation: J. Xu, L. Zhang, W. Zuo, D. Zhang, X. Feng, "Patch Group Based Nonlocal Self-Similarity Prior Learning for Image Denoising", ICCV 2015
  degradations: [gaussian, real]
  channels: each
  probe_supplies: chromarank.methods.baselines.probe_supplies.pgpd
  files: {prior_6: pgpd_gmm_6x6, prior_7: pgpd_gmm_7x7, prior_8: pgpd_gmm_8x8, prior_9: pgpd_gmm_9x9}
  presets:
    - {when: {sigma_up_to: 10}, patch_size: 6, c: 0.33, feedback: 0.10, noise_factor: 0.79}
    - {when: {sigma_up_to: 20}, patch_size: 6, c: 0.29, feedback: 0.09, noise_factor: 0.73}
    - {when: {sigma_up_to: 30}, patch_size: 7, c: 0.19, feedback: 0.08, noise_factor: 0.89}
    - {when: {sigma_up_to: 40}, patch_size: 8, c: 0.15, feedback: 0.07, noise_factor: 0.98}
    - {when: {sigma_up_to: 50}, patch_size: 8, c: 0.12, feedback: 0.06, noise_factor: 1.05}
    - {when: {sigma_up_to: 75}, patch_size: 9, c: 0.09, feedback: 0.05, noise_factor: 1.15}
    - {patch_size: 9, c: 0.06, feedback: 0.05, noise_factor: 1.30}
  sources:
    code: [patch_size, members, step, radius, iterations, c, feedback, noise_factor]
  limits: {patch_size: [6, 9], members: [1, null], step: [1, 9], radius: [0, null], iterations: [1, null], c: [0, null], feedback: [0, 1], noise_factor: [0, null]}
  departures:
    - The authors' priors were trained on the Kodak images, so its scores on Kodak are on its training set.
  bytes_per_pixel: 100
  cost: 9
