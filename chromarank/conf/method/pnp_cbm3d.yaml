level: 5.0
iterations: 100
start_width: 1.0
match_every: 2
radius: 19
kaiser_beta: 2.0
hard_transform: bior1.5
hard_threshold: 2.7
hard_patch_size: 8
hard_step: 3
hard_members: 16
hard_max_distance: 3000
wiener_patch_size: 8
wiener_step: 3
wiener_members: 32
wiener_max_distance: 400

about:
  name: pnp_cbm3d
  label: PnP-CBM3D
  function: chromarank.methods.baselines.cbm3d.pnp_cbm3d
  citation: K. Hosono, S. Ono, T. Miyata, "Weighted Tensor Nuclear Norm Minimization for Color Image Restoration", IEEE Access 7, 2019; the denoiser is K. Dabov, A. Foi, V. Katkovnik and K. Egiazarian's, ICIP 2007
  degradations: [missing]
  probe_parameters: {iterations: 4}  # later ones amplify rounding
  sources:
    paper: [iterations]
    code: [radius, kaiser_beta, hard_transform, hard_threshold, hard_patch_size, hard_step, hard_members, hard_max_distance, wiener_patch_size, wiener_step, wiener_members, wiener_max_distance]
    calibrated: [level]
    project: [start_width, match_every]
  calibrated_on: {sidba: [Airplane]}
  limits: {radius: [0, null], kaiser_beta: [0, 10], hard_patch_size: [2, 32], wiener_patch_size: [2, 32]}
  departures:
    - The denoiser's level is not the paper's 0.25, which has no unit. It comes from the same grid as that of pnp_wtnn.
    - The loop starts from an interpolation of the known samples, and finds new groups in every second iteration, as pnp_wtnn does.
  bytes_per_pixel: 320
  cost: 75
