channel_wise: false  # true: BM3D on R, G and B separately, in place of CBM3D

about:
  name: bm3d_official
  label: BM3D (authors' package)
  function: chromarank.methods.baselines.bm3d_official.bm3d_official
  citation: Y. Mäkinen, L. Azzari, A. Foi, "Collaborative Filtering of Correlated Noise", IEEE TIP 29, 2020
  degradations: [gaussian, real, blur]
  bands: each
  sigma_per_channel: true
  requires: {module: bm3d, extra: bm3d_official}
  sources:
    project: [channel_wise]
  departures:
    - The package is the 2020 successor of the BM3D in the papers' tables. Its licence allows non-commercial use only.
  thread_safe: false  # the package does not say that it is
  cost: 30
