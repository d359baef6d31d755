p: 0.999
c: 2.8284271247461903  # 2 sqrt(2)
rescaled: true  # false: the released weights, which work only near the paper's setting
patch_size: auto
members: auto
iterations: 3
noise_factor: 0.6
step: 5
radius: 20
feedback: 0.1
rho: 3.0
rho_growth: 1.001
admm_iterations: 10

about:
  name: mcwsnm
  label: MCWSNM (rescaled)
  function: chromarank.methods.mcwsnm.mcwsnm
  citation: X. Huang, B. Du, W. Liu, "Multichannel Color Image Denoising via Weighted Schatten p-norm Minimization", IJCAI 2020
  degradations: [gaussian, real]
  sigma_per_channel: true
  presets:
    - {when: {degradation: real}, patch_size: 5, members: 60}
    - {patch_size: 6, members: 70}
  limits: {p: [0.05, 1], rho: [1.0e-3, null], rho_growth: [1, 10]}
  sources:
    paper: [p, patch_size, members, noise_factor, rho, rho_growth, admm_iterations]
    code: [c, iterations, step, radius, feedback]
    project: [rescaled]
  departures:
    - The paper gives no weights, and those of its code work only near the noise levels (40, 20, 30) and p = 0.999. They are rescaled by a rule of this project, which leaves them unchanged there.
    - Under faint noise, under very unequal noise and beyond three channels, ten ADMM iterations from zero are far from converged. There each channel is divided by its level, and one shrinkage solves the problem.
  cost: 7
