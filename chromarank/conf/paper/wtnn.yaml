name: wtnn
label: WTNN
title: Weighted Tensor Nuclear Norm Minimization for Color Image Restoration
citation: K. Hosono, S. Ono, T. Miyata, IEEE Access 7, 2019, doi:10.1109/ACCESS.2019.2926507
bibtex: |
  @article{hosono2019wtnn,
    author = {Hosono, K. and Ono, S. and Miyata, T.},
    title = {Weighted Tensor Nuclear Norm Minimization for Color Image Restoration},
    journal = {IEEE Access},
    volume = {7},
    year = {2019},
    doi = {10.1109/ACCESS.2019.2926507}
  }
method: wtnn
proposed: [wtnn_exact, pnp_wtnn]
published: wtnn.csv

tables:
  "1":
    caption: The parameters of WTNN for denoising.
    dataset: sidba
    degradation: gaussian
    conditions: [{sigma: 20}, {sigma: 50}]
    methods: [wtnn]
    own: false
    parameters:  # `printed` has one value for each condition
      - {symbol: γ, name: gamma, printed: [[0.12, 0.1, 0.78], [0.12, 0.1, 0.78]]}
      - {symbol: c, name: c, printed: [54.61, 54.61]}
      - {symbol: R, name: patch_size, printed: [6, 8]}
      - {symbol: M, name: members, printed: [70, 120]}
      - {symbol: P, name: iterations, printed: [8, 14]}
      - {symbol: δ, name: feedback, printed: [0.1, 0.1]}
      - {symbol: λ, name: noise_factor, printed: [0.54, 0.58]}
  "2":
    caption: Denoising by CBM3D and WTNN.
    dataset: sidba
    images: &order [Aerial, Airplane, Balloon, Earth, Girl, Lenna, Mandrill, Parrots, Pepper, Sailboat, Couple, Milkdrop]
    degradation: gaussian
    conditions: [{sigma: 20}, {sigma: 50}]
    methods: [cbm3d, wtnn]
    average: pooled
  "3":
    caption: The inexact solution against the exact one.
    dataset: sidba
    degradation: gaussian
    conditions: [{sigma: 20}]
    methods: [{name: wtnn, label: Inexact}, {name: wtnn_exact, label: Exact}]
    average: pooled
    timed: true
    notes:
      - Times depend on the machine, so only their ratio can be compared with the paper's.
  "4":
    caption: The parameters of the denoiser inside the inpainting loop.
    dataset: sidba
    degradation: missing
    conditions: [{rate: 0.2}, {rate: 0.4}]
    methods: [pnp_wtnn]
    own: false
    parameters:
      - {symbol: γ, name: gamma, printed: [[0.12, 0.1, 0.78], [0.12, 0.1, 0.78]]}
      - {symbol: c, name: c, printed: [30.06, 30.06]}
      - {symbol: R, name: patch_size, printed: [5, 5]}
      - {symbol: M, name: members, printed: [60, 60]}
  "5":
    caption: Inpainting by plug-and-play ADMM around CBM3D and around WTNN.
    dataset: sidba
    images: *order
    degradation: missing
    conditions: [{rate: 0.2}, {rate: 0.4}]
    methods: [&cbm3d {name: pnp_cbm3d_strong, printed: pnp_cbm3d}, &wtnn {name: pnp_wtnn_strong, printed: pnp_wtnn}, pnp_cbm3d, pnp_wtnn]
    notes:
      - The paper's denoiser level has no unit. A level of 30 meets print on Airplane with both denoisers. The other two columns have the levels that score best there.
    reasons:
      - where: {method: [pnp_cbm3d, pnp_wtnn]}
        note: These run at the level that scores best on Airplane, which is a third or a sixth of the one that meets print.

figures:
  "3":
    kind: gallery
    caption: The twelve test images.
    dataset: sidba
    conditions: [{sigma: 20}]
    methods: [degraded]
    quick: {images: null, crop: null}
  "4": &denoised
    kind: pictures
    caption: Airplane, denoised.
    dataset: sidba
    images: [Airplane]
    conditions: [{sigma: 20}]
    methods: [degraded, cbm3d, wtnn]
    quick: {crop: 128}
  "5": {<<: *denoised, caption: "Balloon, denoised.", images: [Balloon]}
  "6": {<<: *denoised, caption: "Mandrill, denoised.", images: [Mandrill]}
  "7": {<<: *denoised, caption: "Milkdrop, denoised.", images: [Milkdrop]}
  "8":
    kind: pictures
    caption: Airplane, with its missing samples filled in.
    dataset: sidba
    images: [Airplane]
    degradation: missing
    conditions: [{rate: 0.4}]
    methods: [degraded, *cbm3d, *wtnn, pnp_cbm3d, pnp_wtnn]

claims:
  - says: WTNN outperforms CBM3D on the test images.
    section: V-A
    rule: leads
    tables: [2]
    note: This is read as a lead on average, since the paper's own table has CBM3D ahead on some images.
  - says: The inexact solution is almost five times as fast as the exact one, at about the same quality.
    section: V-B
    rule: faster
    tables: [3]
    against: [wtnn_exact]
    times: 4
    within: 0.1
    note: The paper's own ratio is 4.6. The exact solution has a calibrated c, as it loses 1 dB with the printed one.
  - &inpainting
    says: Inpainting around WTNN scores better than inpainting around CBM3D.
    section: V-C
    rule: leads
    tables: [5]
    method: pnp_wtnn_strong
    note: Both denoisers have the level that meets print on Airplane.
  - <<: *inpainting
    method: pnp_wtnn
    against: [pnp_cbm3d]
    note: Each denoiser has the level at which it scores best on Airplane.
