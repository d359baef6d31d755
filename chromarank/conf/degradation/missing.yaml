rate: 0.4  # the share of samples that are lost
mask: null  # in place of the rate: a picture or array that is white where a sample is known, or a folder of them
sigma: 0  # Gaussian noise on the others

about:
  name: missing
  function: chromarank.datasets.degradations.missing
  needs: clean
  condition: {missing: rate}
  cancels: {mask: rate}
  stand_ins: [{parameter: mask, value: null}]
