defaults: [wtnn, _self_]

c: 24.575  # 0.45 of the paper's
rho: 1.0
admm_iterations: 5

about:
  name: wtnn_exact
  label: WTNN (exact)
  function: chromarank.methods.wtnn.wtnn_exact
  note: its c is calibrated, at 0.45 of the printed value
  limits: {rho: [1.0e-3, null]}
  sources:
    paper: [gamma, rho, admm_iterations]
    calibrated: [c]
  calibrated_on: {sidba: [Airplane, Girl]}
  departures:
    - The inexact solution is the mean of three shrinkages, while problem (11) sums the three norms. At the printed c, five ADMM iterations therefore shrink about twice as much, and lose 1 dB. So c is calibrated.
    - The weights are estimated in every ADMM iteration. The paper does not say when.
  cost: 130
