collection: set12grey

about:
  name: set12grey
  label: Set12 (grey)
  function: chromarank.datasets.manifest.listed
  credit: Classic test images of mixed origin, gathered by K. Zhang, W. Zuo, Y. Chen, D. Meng and L. Zhang, IEEE TIP 2017.
  terms: None are stated. Treat the pictures as for non-commercial research only.
