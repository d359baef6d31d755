rate: 0.4  # the share of samples that are lost

about:
  name: missing
  function: chromarank.datasets.degradations.missing
  needs: clean
  condition: {missing: rate}
