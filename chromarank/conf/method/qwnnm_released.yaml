defaults: [qwnnm, _self_]

quaternion: false
adaptive: false

about:
  name: qwnnm_released
  label: QWNNM (real SVD)
  primary_for: qwnnm
  warn_unless:
    kernel: [gaussian, motion, average]
    message: the settings are those for the paper's three strong blurs. Under a mild blur, such as a 3 x 3 mean, the result can be noisier than the input; qwnnm adapts to it.
  sources:
    paper: [fidelity, beta]
    code: [quaternion, adaptive, c, eps, level_factor, dual_step, iterations, patch_size, members, step, radius]
    project: []
  departures:
    - As in the authors' code, a group is shrunk through the real SVD of its three channels stacked, and no quaternion structure is left.
    - The code has c = 1.3 sqrt(2), where the paper prints 1.7 sqrt(2).
    - The code keeps the iterate that scores best against the clean image. Here the result is the last.
