c: 2.4041630560342617  # 1.7 sqrt(2)
eps: 2.220446049250313e-16
fidelity: auto  # the paper's lambda
beta: auto
dual_step: 1.0
iterations: 30

about:
  name: qwnnm_printed
  label: QWNNM (as printed)
  function: chromarank.methods.qwnnm.qwnnm_printed
  citation: C. Huang, Z. Li, Y. Liu, T. Wu, T. Zeng, "Quaternion-based weighted nuclear norm minimization for color image restoration", Pattern Recognition 128, 2022
  degradations: [blur]
  channels: colour
  presets:
    - {when: {kernel: gaussian}, fidelity: 60.0, beta: 7.5}
    - {when: {kernel: average}, fidelity: 110.0, beta: 8.5}
    - {fidelity: 110.0, beta: 7.5}
  limits: {fidelity: [1.0e-6, null], beta: [1.0e-6, null]}
  warn_unless: {message: "the algorithm as printed amplifies the noise, and is here only as evidence of that. Use qwnnm_released or qwnnm."}
  sources:
    paper: [c, eps, fidelity, beta, dual_step]
    project: [iterations]
  calibrated_on: {set12: [House, Starfish]}
  bytes_per_pixel: 700
  cost: 26
