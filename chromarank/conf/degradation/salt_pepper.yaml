density: 0.1  # the share of samples that are hit

about:
  name: salt_pepper
  function: chromarank.datasets.degradations.salt_pepper
  needs: clean
  condition: {salt_pepper: density}
