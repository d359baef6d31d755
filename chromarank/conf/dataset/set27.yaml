collection: set27

about:
  name: set27
  label: Set27
  function: chromarank.datasets.manifest.listed
  credit: Collected from common benchmarks by C. Huang, Z. Li, Y. Liu, T. Wu and T. Zeng.
  terms: None are stated. Treat the pictures as for non-commercial research only.
