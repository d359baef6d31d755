sigma: 25  # on 0-255; one level, or one for each channel
clip: false

about:
  name: gaussian
  function: chromarank.datasets.degradations.gaussian
  needs: clean
  condition: {sigma: sigma}
