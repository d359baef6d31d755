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
method: tvlt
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
      - tvlt
      - {name: tvlt_printed, printed: tvlt, images: [1, 5]}
    metrics: [psnr, ssim, fsim, ergas]
    rows: [method, metric]
    joined: condition
    average: none
    notes:
      - The paper does not name its images. They were inferred from its noisy rows, and number 4 is tentative.
      - Salt is the image's own maximum, which is what reproduces the noisy rows.
