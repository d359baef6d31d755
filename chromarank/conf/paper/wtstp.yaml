name: wtstp
label: WTSTP
title: Joint Weighted Tensor Schatten p-Norm and Tensor lp-Norm Minimization for Image Denoising
citation: X. Zhang, J. Zheng, Y. Yan, L. Zhao, R. Jiang, IEEE Access 7, 2019, doi:10.1109/ACCESS.2018.2890561
bibtex: |
  @article{zhang2019wtstp,
    author = {Zhang, X. and Zheng, J. and Yan, Y. and Zhao, L. and Jiang, R.},
    title = {Joint Weighted Tensor {Schatten} p-Norm and Tensor lp-Norm Minimization for Image Denoising},
    journal = {IEEE Access},
    volume = {7},
    pages = {20273--20280},
    year = {2019},
    doi = {10.1109/ACCESS.2018.2890561}
  }
method: wtstp
readings:
  wtstp: whose unstated settings are calibrated
published: wtstp.csv

tables:
  "1":
    caption: Grey images with Gaussian noise.
    dataset: grey12
    images: [House, Monarch, Airplane, Barbara, Boat, Bridge, Couple, F.print, Hill, Lena, Man, Straw]
    degradation: gaussian
    conditions: [{sigma: 20}, {sigma: 30}, {sigma: 50}, {sigma: 60}, {sigma: 75}, {sigma: 100}]
    conditions_per_band: 2
    methods: [bm3d, pbno, epll, gid, saist, wtstp]
    notes:
      - The paper's file of Airplane was not found. The luma of the colour F-16 fits it best, and stands in.
    errata:
      - where: {method: saist, condition: sigma=30}
        note: "implausible: at this level SAIST's released code scores 32.31 on House, against the printed 31.39"
    reasons:
      - where: {method: wtstp}
        note: &ours No code was released, and the settings that the paper leaves out are ours.
      - where: {method: epll}
        note: Our mixture is retrained, on fewer images than the authors'.
      - where: {method: gid}
        note: GID chooses its rank from one random probe, so that a cell at high noise can move by over 1 dB with the draw.
      - where: {method: saist, condition: [sigma=60, sigma=75, sigma=100]}
        note: Unexplained. The released code has one setting for these levels, and the paper may have run another.
  "2":
    caption: Colour images with Gaussian noise.
    dataset: color9
    degradation: gaussian
    conditions: [{sigma: 5}, {sigma: 10}, {sigma: 20}, {sigma: 30}]
    conditions_per_band: 2
    methods:
      - {name: bm3d, note: &planes "Run on R, G and B separately, as in the paper."}
      - {name: wtnn, note: "The paper ran WTNN's conference version of 2016, whose settings are unknown. This is the 2019 one."}
      - {name: wsnm, note: *planes}
      - wtstp
    reasons:
      - {where: {method: wtstp}, note: *ours}
      - {where: {method: wtnn}, note: "Print was made with the WTNN of 2016, and this is the one of 2019."}
  "3":
    caption: Grey images with Gaussian noise and random-valued impulses.
    dataset: grey12
    images: [Lena, Barbara]
    degradation: mixed
    conditions:
      - {sigma: 5, impulse: 0.1}
      - {sigma: 5, impulse: 0.2}
      - {sigma: 5, impulse: 0.3}
      - {sigma: 10, impulse: 0.1}
      - {sigma: 10, impulse: 0.2}
      - {sigma: 10, impulse: 0.3}
      - {sigma: 15, impulse: 0.1}
      - {sigma: 15, impulse: 0.2}
      - {sigma: 15, impulse: 0.3}
    methods: [{name: cai, label: Cai, quoted: true}, {name: xiao, label: Xiao, quoted: true}, wtstp]
    rows: [condition]
    average: none
    reasons:
      - where: {method: wtstp}
        note: The paper leaves the weight and the schedule of its impulse term open, and ours were calibrated to score best. No weaker schedule that we tried meets both images.

figures:
  "1":
    kind: gallery
    caption: The twelve grey test images.
    dataset: grey12
    conditions: [{sigma: 20}]
    methods: [degraded]
    quick: {images: null, crop: null}
  "2": &against_saist
    kind: pictures
    caption: House, denoised by WTSTP and by SAIST.
    dataset: grey12
    images: [House]
    conditions: [{sigma: 30}]
    methods: [degraded, wtstp, saist]
    quick: {crop: 128}
  "3":
    <<: *against_saist
    caption: Straw, denoised by WTSTP and by SAIST.
    images: [Straw]
    conditions: [{sigma: 100}]
  "4":
    kind: pictures
    caption: The first Kodak image, denoised.
    dataset: color9
    images: [Kodak image1]
    conditions: [{sigma: 30}]
    methods: [degraded, bm3d, wtnn, wsnm, wtstp]

claims:
  - says: On grey images, WTSTP outperforms the other methods by 0.15 dB on average in most cases.
    section: IV-A
    rule: leads
    tables: [1]
    by: 0.15
    per: rival
    share: 0.51
    note: Each rival counts alone at each level, since the paper's own table bears out no stricter reading.
    doubt: No code was released, and the six settings that the paper leaves out are ours.
  - says: On colour images, WTSTP outperforms BM3D, WTNN and WSNM.
    section: IV-B
    rule: leads
    tables: [2]
    doubt: The rival here is the WTNN of 2019, where the paper ran that of 2016.
  - says: On mixed noise, WTSTP improves on the methods of Cai and of Xiao in most cases.
    section: IV-C
    rule: wins
    tables: [3]
    share: 0.51
