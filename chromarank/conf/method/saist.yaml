c: auto
patch_size: auto
members: auto
iterations: auto
noise_factor: auto
step: auto
radius: 21
feedback: 0.23

about:
  name: saist
  label: SAIST
  function: chromarank.methods.baselines.saist.saist
  citation: "W. Dong, G. Shi, X. Li, \"Nonlocal Image Restoration With Bilateral Variance Estimation: A Low-Rank Approach\", IEEE TIP 22(2), 2013"
  degradations: [gaussian, real]
  channels: each
  presets:  # c is 2.8, 2.9, 3.0 and 3.1 times sqrt(2)
    - {when: {sigma_up_to: 15}, patch_size: 6, step: 5, members: 40, c: 3.959798, noise_factor: 0.63, iterations: 10}
    - {when: {sigma_up_to: 30}, patch_size: 7, step: 6, members: 60, c: 4.101219, noise_factor: 0.65, iterations: 11}
    - {when: {sigma_up_to: 50}, patch_size: 8, step: 6, members: 75, c: 4.242641, noise_factor: 0.67, iterations: 12}
    - {patch_size: 9, step: 6, members: 90, c: 4.384062, noise_factor: 0.64, iterations: 14}
  sources:
    code: [c, patch_size, members, iterations, noise_factor, step, radius, feedback]
  departures:
    - Every group's estimates are summed. The authors' code keeps only the last estimate of each patch, which scores a few hundredths of a dB less.
  cost: 4
