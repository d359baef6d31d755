level: 10.0
iterations: 100
start_width: 1.0
match_every: 2
patch_size: 5
members: 60
step: 4
radius: 30
c: 30.06
gamma: [0.12, 0.1, 0.78]

about:
  name: pnp_wtnn
  label: PnP-WTNN
  function: chromarank.methods.wtnn.pnp_wtnn
  citation: K. Hosono, S. Ono, T. Miyata, "Weighted Tensor Nuclear Norm Minimization for Color Image Restoration", IEEE Access 7, 2019
  degradations: [missing]
  probe_parameters: {iterations: 4}  # later ones amplify rounding
  sources:
    paper: [iterations, patch_size, members, c, gamma]
    code: [radius]
    calibrated: [level]
    project: [start_width, match_every, step]
  calibrated_on: {sidba: [Airplane]}
  departures:
    - The denoiser's level is not the paper's 0.25, which has no unit and works on neither 0-1 nor 0-255. It comes from the same grid as that of pnp_cbm3d.
    - The loop starts from an interpolation of the known samples, and finds new groups in every second iteration. The paper states neither, nor the step.
  cost: 125
