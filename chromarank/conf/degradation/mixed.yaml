sigma: 10
impulse: 0.2  # the share of samples that get a random value

about:
  name: mixed
  function: chromarank.datasets.degradations.mixed
  needs: clean
  condition: {sigma: sigma, impulse: impulse}
