defaults: [qwnnm, _self_]

quaternion: false

about:
  name: qwnnm_released
  label: QWNNM
  primary_for: qwnnm
  sources:
    paper: [fidelity, beta]
    code: [quaternion, c, eps, level_factor, dual_step, iterations, patch_size, members, step, radius]
  departures:
    - As in the authors' code, a group is shrunk through the real SVD of its three channels stacked, and no quaternion structure is left.
    - The code has c = 1.3 sqrt(2), where the paper prints 1.7 sqrt(2).
    - The code keeps the iterate that scores best against the clean image. Here the result is the last.
