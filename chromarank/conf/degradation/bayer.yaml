pattern: RGGB  # the top left 2 x 2 pixels, row by row: RGGB, BGGR, GRBG or GBRG
sigma: 0

about:
  name: bayer
  function: chromarank.datasets.degradations.bayer
  needs: clean
  condition: {bayer: pattern, sigma: sigma}
