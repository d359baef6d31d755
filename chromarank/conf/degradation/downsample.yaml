factor: 2
sigma: 0

about:
  name: downsample
  function: chromarank.datasets.degradations.downsample
  needs: clean
  condition: {factor: factor, sigma: sigma}
