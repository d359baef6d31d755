collection: real

about:
  name: real
  label: Real photographs
  function: chromarank.datasets.manifest.listed
  credit: The RNI15 set, collected by K. Zhang, W. Zuo and L. Zhang for FFDNet.
  terms: None are stated. Treat the pictures as for non-commercial research only.
