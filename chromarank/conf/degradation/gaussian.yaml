sigma: 25  # on 0-255; one level, or one for each channel
clip: false
rounding: none  # uint8 stores the input in 8 bits; floor_before_noise rounds down before the noise is added

about:
  name: gaussian
  function: chromarank.datasets.degradations.gaussian
  needs: clean
  condition: {sigma: sigma}
