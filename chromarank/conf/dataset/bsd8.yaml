collection: bsd8

about:
  name: bsd8
  label: Berkeley (eight images)
  function: chromarank.datasets.manifest.listed
  credit: The Berkeley Segmentation Dataset of D. Martin, C. Fowlkes, D. Tal and J. Malik, ICCV 2001.
  terms: Non-commercial research and education, with citation.
