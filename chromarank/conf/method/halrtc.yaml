axis_weights: auto  # of the rows, the columns and the bands
rho: 1.0e-6
growth: 1.05
tolerance: 1.0e-5
iterations: 500

about:
  name: halrtc
  label: HaLRTC
  function: chromarank.methods.baselines.halrtc.halrtc
  citation: J. Liu, P. Musialski, P. Wonka, J. Ye, "Tensor Completion for Estimating Missing Values in Visual Data", IEEE TPAMI 35(1), 2013
  degradations: [missing]
  presets:
    - {when: {bands_above: 3}, axis_weights: [1.0, 1.0, 1.0]}
    - {axis_weights: [1.0, 1.0, 0.001]}
  sources:
    code: [axis_weights, rho, growth, tolerance, iterations]
  limits: {rho: [1.0e-12, null], growth: [1, 10]}
  departures:
    - The weights for colour are those of the authors' example. A cube gets equal ones, as is common in later work.
    - It stops only once its three copies agree with the estimate. The authors' rule alone can stop at once on a small or dark cube.
  bytes_per_pixel: 250
  cost: 10
