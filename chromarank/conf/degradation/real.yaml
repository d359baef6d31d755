estimator: auto  # auto serves white and correlated noise; chen is the papers' estimator, for white noise

about:
  name: real
  function: chromarank.datasets.degradations.real
  needs: noisy
  condition: {}
