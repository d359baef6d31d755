collection: cbsd68

about:
  name: cbsd68
  label: CBSD68
  function: chromarank.datasets.manifest.listed
  credit: The Berkeley Segmentation Dataset of D. Martin, C. Fowlkes, D. Tal and J. Malik, ICCV 2001, as chosen by S. Roth and M. J. Black, from K. Zhang's copy.
  terms: Non-commercial research and education, with citation.
