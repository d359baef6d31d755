p: auto
c: auto
orthonormal: true  # false: YCbCr as it is
mu: 1.0
admm_iterations: 5
patch_size: auto
members: 60
iterations: auto
noise_factor: auto
step: 4
radius: 15
feedback: 0.1
beta: 2.0  # these five act only on impulses
impulse_rounds: 12
first_level: 50.0
last_level: 3.0  # the rounds end at this level, or at sigma if that is higher
sparse_density: 0.01

about:
  name: wtstp
  label: WTSTP
  function: chromarank.methods.wtstp.wtstp
  citation: X. Zhang, J. Zheng, Y. Yan, L. Zhao, R. Jiang, "Joint Weighted Tensor Schatten p-Norm and Tensor lp-Norm Minimization for Image Denoising", IEEE Access 7, 2019
  degradations: [gaussian, mixed, salt_pepper, real]
  presets:
    - {when: {colour: true, sigma_up_to: 5}, iterations: 5, p: 0.97}
    - {when: {colour: true, sigma_up_to: 10}, iterations: 3, p: 0.9}
    - {when: {colour: true, sigma_up_to: 20}, iterations: 8, p: 0.9}
    - {when: {colour: true, sigma_up_to: 30}, iterations: 10, p: 0.9}
    - {when: {sigma_up_to: 20}, patch_size: 6, iterations: 8, p: 0.95}
    - {when: {sigma_up_to: 30}, patch_size: 7, iterations: 8, p: 0.8}
    - {when: {sigma_up_to: 60}, patch_size: 8, iterations: 12, p: 0.7}
    - {patch_size: 9, iterations: 14, p: 0.5}
    # Those are the paper's, and these are calibrated.
    - {when: {colour: true, sigma_up_to: 5}, c: 12.6, noise_factor: 0.5}
    - {when: {colour: true, sigma_up_to: 10}, c: 12.6, noise_factor: 0.56}
    - {when: {colour: true, sigma_up_to: 20}, c: 8.9, noise_factor: 0.5}
    - {when: {colour: true}, c: 8.9, noise_factor: 0.56}
    - {when: {sigma_up_to: 10}, c: 8.9, noise_factor: 0.56}
    - {when: {sigma_up_to: 20}, c: 6.3, noise_factor: 0.62}
    - {when: {sigma_up_to: 30}, c: 8.9, noise_factor: 0.56}
    - {c: 6.3, noise_factor: 0.56}
  limits: {p: [0.05, 1], mu: [1.0e-3, null], first_level: [0.1, null], last_level: [0.1, null]}
  sources:
    paper: [p, patch_size, iterations, radius]
    calibrated: [c, orthonormal, noise_factor, beta, first_level]
    project: [members, mu, admm_iterations, step, feedback, impulse_rounds, last_level, sparse_density]
  calibrated_on:
    grey12:
      - House
      - Monarch
      - Straw
      - {image: Lena, condition: sigma=10;impulse=0.2}
      - {image: Barbara, condition: sigma=10;impulse=0.2}
    color9: [House, Kodak image3]
  departures:
    - No code was released, and the paper does not state c, beta, mu, K, the step or the number of ADMM iterations.
    - For p < 1 the printed weight depends on the scale, so c is multiplied by (8 sigma)^(1/p - p).
    - Each group has its own noise level, as in WNNM. Algorithm 2 has one for the whole image.
    - In colour, the three channels share their groups and are shrunk as three tensors. YCbCr is made orthonormal, which keeps the noise white and gains 0.35 dB. The patch size is the grey one, and above sigma 30 so are p and the iterations.
    - The impulses are solved for in the image, in turn with the low-rank part and at a falling noise level, rather than inside each group. Lena and Barbara at sigma 10 with 20% impulses calibrated that.
    - Below a density of 0.01, only the conspicuous impulses are replaced, and the other samples keep their detail.
  cost: 24
