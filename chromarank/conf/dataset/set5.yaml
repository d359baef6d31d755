collection: set5

about:
  name: set5
  label: Set5
  function: chromarank.datasets.manifest.listed
  credit: M. Bevilacqua, A. Roumy, C. Guillemot and M.-L. Alberi-Morel, BMVC 2012, from K. Zhang's copy.
  terms: None are stated. Treat the pictures as for non-commercial research only.
