collection: grey12
grey: true  # the file of Airplane is in colour

about:
  name: grey12
  label: Twelve grey images
  function: chromarank.datasets.manifest.listed
  credit: Classic test images of mixed origin, as they circulate with BM3D, NCSR and DnCNN.
  terms: None are stated. Treat the pictures as for non-commercial research only.
