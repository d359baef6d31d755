collection: bsdtrain  # for choosing parameters; report no results on it

about:
  name: bsdtrain
  label: Berkeley (for tuning)
  function: chromarank.datasets.manifest.listed
  credit: The Berkeley Segmentation Dataset of D. Martin, C. Fowlkes, D. Tal and J. Malik, ICCV 2001.
  terms: Non-commercial research and education, with citation.
