quaternion: true  # false: the real SVD that the released code computes
c: 1.8384776310850237  # 1.3 sqrt(2)
eps: 2.220446049250313e-16
level_factor: 2.839  # 0.334 x 8.5
fidelity: auto  # the paper's lambda
beta: auto
dual_step: 0.001
iterations: 8
patch_size: 6
members: 155
step: 3
radius: 30
adaptive: true  # false: the same fidelity and level under any blur and noise

about:
  name: qwnnm
  label: QWNNM (quaternion SVD)
  function: chromarank.methods.qwnnm.qwnnm
  citation: C. Huang, Z. Li, Y. Liu, T. Wu, T. Zeng, "Quaternion-based weighted nuclear norm minimization for color image restoration", Pattern Recognition 128, 2022
  degradations: [blur]
  channels: colour
  presets:
    - {when: {kernel: gaussian}, fidelity: 60.0, beta: 7.5}
    - {when: {kernel: average}, fidelity: 110.0, beta: 8.5}
    - {fidelity: 110.0, beta: 7.5}
  limits: {fidelity: [1.0e-6, null], beta: [1.0e-6, null]}
  sources:
    paper: [quaternion, fidelity, beta]
    code: [c, eps, level_factor, dual_step, iterations, patch_size, members, step, radius]
    project: [adaptive]
  departures:
    - The paper's algorithm shrinks the whole image with c = 1.7 sqrt(2). Groups of patches, the strength and the dual step are those of the authors' code.
    - The code keeps the iterate that scores best against the clean image. Here the result is the last.
    - Under a milder blur than the paper's the fidelity is lowered, and below sigma 10 so is the prior's level.
  cost: 30
