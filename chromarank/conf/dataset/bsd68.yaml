collection: bsd68

about:
  name: bsd68
  label: BSD68
  function: chromarank.datasets.manifest.listed
  credit: The Berkeley Segmentation Dataset of D. Martin, C. Fowlkes, D. Tal and J. Malik, ICCV 2001, as chosen by S. Roth and M. J. Black, from K. Zhang's grey copy.
  terms: Non-commercial research and education, with citation.
