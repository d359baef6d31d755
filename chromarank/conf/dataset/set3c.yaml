collection: set3c

about:
  name: set3c
  label: Set3C
  function: chromarank.datasets.manifest.listed
  credit: Three classic colour pictures, from the copy of K. Zhang et al. (DPIR), IEEE TPAMI 2022.
  terms: None are stated. Treat the pictures as for non-commercial research only.
