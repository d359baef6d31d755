collection: mcmaster

about:
  name: mcmaster
  label: McMaster
  function: chromarank.datasets.manifest.listed
  credit: L. Zhang, X. Wu, A. Buades and X. Li, Journal of Electronic Imaging 2011, from K. Zhang's copy.
  terms: None are stated. Treat the pictures as for non-commercial research only.
