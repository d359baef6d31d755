kernel: gaussian  # gaussian, motion, average, or the path of a file
sigma: 25

about:
  name: blur
  function: chromarank.datasets.degradations.blur
  needs: clean
  condition: {blur: kernel, sigma: sigma}
