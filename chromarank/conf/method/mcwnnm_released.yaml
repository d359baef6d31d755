c: 2.8284271247461903  # 2 sqrt(2)
rho: 6.0
admm_iterations: 10
rounds: 2
noise_factor: 4.0
patch_size: 6
members: 60
step: 5
radius: 20

about:
  name: mcwnnm_released
  label: MCWNNM (for photographs)
  function: chromarank.methods.mcwsnm.mcwnnm_released
  citation: J. Xu, L. Zhang, D. Zhang, X. Feng, "Multi-channel Weighted Nuclear Norm Minimization for Real Color Image Denoising", ICCV 2017
  primary_for: mcwnnm
  degradations: [real]
  sigma_per_channel: true
  limits: {rho: [1.0e-3, null]}
  sources:
    code: [c, rho, admm_iterations, rounds, noise_factor, patch_size, members, step, radius]
  departures:
    - The authors' routine also multiplies the first level by 4. Here that is left to the caller, as it suits only Chen's estimate.
  cost: 4
