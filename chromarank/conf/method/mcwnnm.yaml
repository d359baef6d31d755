c: 2.8284271247461903  # 2 sqrt(2)
patch_size: 6
members: 70
iterations: auto
noise_factor: 0.6
step: 5
radius: 20
feedback: 0.1
rho: auto
rho_growth: auto
admm_iterations: 10

about:
  name: mcwnnm
  label: MCWNNM
  function: chromarank.methods.mcwsnm.mcwnnm
  citation: J. Xu, L. Zhang, D. Zhang, X. Feng, "Multi-channel Weighted Nuclear Norm Minimization for Real Color Image Denoising", ICCV 2017
  degradations: [gaussian, real]
  sigma_per_channel: true
  presets:
    - {when: {degradation: real}, iterations: 2, rho: 6.0, rho_growth: 1.0}
    - {iterations: 6, rho: 3.0, rho_growth: 1.001}
  limits: {rho: [1.0e-3, null], rho_growth: [1, 10]}
  warn_if:
    when: [{sigma_above: 0, sigma_up_to: 3.5}, {ratio_above: 1.6, sigma_up_to: 15}, {ratio_above: 4}]
    message: under faint or very unequal noise its ADMM does not converge, and the result can be worse than the input. mcwsnm works there.
  sources:
    code: [c, patch_size, members, iterations, noise_factor, step, radius, feedback, rho, rho_growth, admm_iterations]
  departures:
    - On real noise this is the loop for synthetic noise, with the iterations and the penalty of the authors' routine for photographs. That routine itself is mcwnnm_released.
  cost: 6.5
