collection: polyu

about:
  name: polyu
  label: PolyU
  function: chromarank.datasets.manifest.listed
  credit: J. Xu, H. Li, Z. Liang, D. Zhang and L. Zhang, arXiv 1804.02603, 2018. Copyright 2018 The Hong Kong Polytechnic University.
  terms: Non-commercial use only, with citation.
