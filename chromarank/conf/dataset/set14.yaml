collection: set14  # bridge is grey

about:
  name: set14
  label: Set14
  function: chromarank.datasets.manifest.listed
  credit: R. Zeyde, M. Elad and M. Protter, Curves and Surfaces 2010, from K. Zhang's copy.
  terms: None are stated. Treat the pictures as for non-commercial research only.
