collection: cc

about:
  name: cc
  label: CC
  function: chromarank.datasets.manifest.listed
  credit: S. Nam, Y. Hwang, Y. Matsushita and S. J. Kim, CVPR 2016, from J. Xu's copy.
  terms: Non-commercial use only, under the licence of the Hong Kong Polytechnic University.
