sigma: 25  # on 0-255; one level, or one for each of R, G and B
clip: false

about:
  name: gaussian
  function: chromarank.datasets.degradations.gaussian
  needs: clean
  condition: {sigma: sigma}
