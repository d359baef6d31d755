collection: color9

about:
  name: color9
  label: Nine colour images
  function: chromarank.datasets.manifest.listed
  credit: The test set of K. Dabov, A. Foi, V. Katkovnik and K. Egiazarian, with five pictures from USC-SIPI and four from Kodak.
  terms: None are stated. Treat the pictures as for non-commercial research only.
