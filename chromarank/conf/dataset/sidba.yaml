collection: sidba

about:
  name: sidba
  label: SIDBA
  function: chromarank.datasets.manifest.listed
  credit: The Standard Image Data-BAse, distributed by Kanagawa Institute of Technology. Several pictures derive from the USC-SIPI collection.
  terms: None are stated. Treat the pictures as for non-commercial research only.
