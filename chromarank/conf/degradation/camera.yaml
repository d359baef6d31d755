electrons: 600  # that white gives in a green cell; fewer mean more noise
grain: 0.6  # pixels
quality: 90  # of the JPEG; 0 for none

about:
  name: camera
  function: chromarank.datasets.camera.camera
  needs: clean
  condition: {electrons: electrons, grain: grain, quality: quality}
