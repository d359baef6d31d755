collection: cc10

about:
  name: cc10
  label: CC (ten crops)
  function: chromarank.datasets.manifest.listed
  credit: S. Nam, Y. Hwang, Y. Matsushita and S. J. Kim, CVPR 2016, as cropped by J. Xu, L. Zhang and D. Zhang, IEEE TIP 2018.
  terms: Non-commercial use only, under the licence of the Hong Kong Polytechnic University.
