name: tvlt
label: TVLT
title: Total Variation Regularized Low-Rank Tensor Approximation for Color Image Denoising
citation: Y. Chen, Y. Zhou, IEEE SMC 2018
bibtex: |
  @inproceedings{chen2018tvlt,
    author = {Chen, Y. and Zhou, Y.},
    title = {Total Variation Regularized Low-Rank Tensor Approximation for Color Image Denoising},
    booktitle = {IEEE International Conference on Systems, Man, and Cybernetics},
    year = {2018}
  }
method: tvlt_isotropic
readings:
  tvlt_isotropic: whose total variation is isotropic and has twice the printed weight
  tvlt: the paper's model with a calibrated α
  tvlt_printed: the paper's model with its printed weights, run on two images
published: tvlt.csv
variants: {psnr: psnr_channel_mean, ssim: ssim_channel_mean, fsim: fsim_channel_mean, ergas: ergas_msiqa}

tables:
  "1":
    label: I
    caption: Eight Berkeley images with salt and pepper.
    dataset: bsd8
    degradation: salt_pepper
    conditions: [{density: 0.1}, {density: 0.2}]
    methods:
      - {name: degraded, label: Noisy}
      - sstv
      - ialm
      - wsnn
      - trpca
      - &isotropic {name: tvlt_isotropic, printed: tvlt}
      - tvlt
      - {name: tvlt_printed, printed: tvlt, images: [1, 5]}
    metrics: [psnr, ssim, fsim, ergas]
    rows: [method, metric]
    joined: condition
    average: none
    notes:
      - The paper does not name its images. They were inferred from its noisy rows, and number 4 is tentative.
      - Salt is the image's own maximum, which is what reproduces the noisy rows.
    reasons:
      - where: {method: tvlt_printed}
        note: With the printed weights and an anisotropic total variation, impulses survive.
      - where: {image: 4}
        note: Print was probably made from another picture. Four methods that meet print on the other images fall 0.6 to 1.9 dB short on this one.
      - where: {method: tvlt}
        note: This reading has an anisotropic total variation and a calibrated α. The isotropic one gives the printed scores.
      - where: {method: sstv}
        note: In part, SSTV leaves many impulses, so that its scores move with the draw of noise and with clipping. The rest is unexplained.

figures:
  "1": &denoised
    kind: pictures
    caption: The images of Table I with 10% of salt and pepper, denoised.
    dataset: bsd8
    degradation: salt_pepper
    conditions: [{density: 0.1}]
    methods: [{name: degraded, label: Noisy}, sstv, ialm, wsnn, trpca, *isotropic, tvlt]
    quick: &larger {crop: 160}
  "2":
    <<: *denoised
    caption: The images of Table I with 20% of salt and pepper, denoised.
    conditions: [{density: 0.2}]
  "3":
    kind: per_image
    caption: Sixty Berkeley images with salt and pepper.
    dataset: bsd60
    degradation: salt_pepper
    conditions: [{density: 0.1}, {density: 0.2}]
    methods: [sstv, ialm, wsnn, trpca, *isotropic, tvlt]
    metrics: [psnr, ssim, fsim]
    quick: {images: 6}
  "4":
    kind: pictures
    caption: A real noisy photograph, which has no reference.
    dataset: real
    images: [Dog]
    degradation: {name: real, estimator: chen}
    methods: [{name: degraded, label: Noisy}, cbm3d, sstv, nc, tvlt]
    quick: *larger

claims:
  - says: On almost all of the eight images, TVLT has the best PSNR, SSIM, FSIM and ERGAS.
    section: III-A
    rule: wins
    tables: [1]
    metrics: [psnr, ssim, fsim, ergas]
    share: 0.85
    note: &almost Each metric of each image counts as a case, and "almost all" is read as 85%.
  - says: On almost all of sixty Berkeley images, TVLT has the best PSNR, SSIM, FSIM and ERGAS.
    section: III-A
    rule: wins
    figures: [3]
    metrics: [psnr, ssim, fsim, ergas]
    share: 0.85
    note: *almost
    doubt: The paper does not name its sixty images, so these are another sixty.

departures:
  - The paper does not name the images of Figures 1 and 2. Those of Table I are shown.
  - The paper drew Figure 3's sixty images at random and does not say which of its two densities the figure shows. These are another sixty, at both densities.
  - Figure 4 has the colour version of BM3D. The paper does not say which it ran.
