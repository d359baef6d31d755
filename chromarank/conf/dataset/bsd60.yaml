collection: bsd60

about:
  name: bsd60
  label: Berkeley (60 images)
  function: chromarank.datasets.manifest.listed
  credit: The Berkeley Segmentation Dataset of D. Martin, C. Fowlkes, D. Tal and J. Malik, ICCV 2001.
  terms: Non-commercial research and education, with citation.
