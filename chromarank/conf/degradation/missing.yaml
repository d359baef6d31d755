rate: 0.4  # the share of samples that are lost
sigma: 0  # Gaussian noise on the others

about:
  name: missing
  function: chromarank.datasets.degradations.missing
  needs: clean
  condition: {missing: rate}
