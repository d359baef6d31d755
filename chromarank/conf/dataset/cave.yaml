collection: cave  # one scene in 31 bands, from 400 to 700 nm

about:
  name: cave
  label: CAVE
  function: chromarank.datasets.manifest.listed
  credit: Columbia University's CAVE multispectral database, by F. Yasuma, T. Mitsunaga, D. Iso and S. K. Nayar, 2008, from Y. Shao's copy.
  terms: Offered to the research community, without a formal licence.
