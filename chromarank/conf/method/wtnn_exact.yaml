defaults: [wtnn, _self_]

rho: 1.0
admm_iterations: 5

about:
  name: wtnn_exact
  label: WTNN (exact)
  function: chromarank.methods.wtnn.wtnn_exact
  limits: {rho: [1.0e-3, null]}
  sources:
    paper: [c, gamma, rho, admm_iterations]
