factor: 2
sigma: 0
rounding: none  # uint8 stores the input in 8 bits; floor_before_noise rounds down before the noise is added

about:
  name: downsample
  function: chromarank.datasets.degradations.downsample
  needs: clean
  multiple_of: factor  # the reference is cut to such a size, as the field does
  condition: {factor: factor, sigma: sigma}
