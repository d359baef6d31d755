peak: 30  # the mean count of photons at white

about:
  name: poisson
  function: chromarank.datasets.degradations.poisson
  needs: clean
  condition: {peak: peak}
