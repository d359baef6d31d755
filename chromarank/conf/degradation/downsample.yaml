factor: 2
sigma: 0

about:
  name: downsample
  function: chromarank.datasets.degradations.downsample
  needs: clean
  multiple_of: factor  # the reference is cut to such a size, as the field does
  condition: {factor: factor, sigma: sigma}
