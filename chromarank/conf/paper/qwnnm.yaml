name: qwnnm
label: QWNNM
title: Quaternion-based weighted nuclear norm minimization for color image restoration
citation: C. Huang, Z. Li, Y. Liu, T. Wu, T. Zeng, Pattern Recognition 128, 108665, 2022
bibtex: |
  @article{huang2022qwnnm,
    author = {Huang, C. and Li, Z. and Liu, Y. and Wu, T. and Zeng, T.},
    title = {Quaternion-based weighted nuclear norm minimization for color image restoration},
    journal = {Pattern Recognition},
    volume = {128},
    pages = {108665},
    year = {2022}
  }
method: qwnnm_released
published: qwnnm.csv

tables:
  "2": &deblurring
    caption: Gaussian blur (25 × 25, deviation 1.6) with noise.
    degradation: blur
    conditions: [{kernel: gaussian, sigma: 25}]
    methods: [degraded, lrtv, bm3d, svtv, mswnnm, ircnn, {name: qwnnm_released, printed: qwnnm}, qwnnm]
    metrics: [psnr, ssim]
    parts:
      - dataset: set27
        variants: {ssim: ssim_channel_mean}
        quick: {images: 1}
        errata:
          - where: {metric: ssim, method: [lrtv, bm3d, svtv, mswnnm, ircnn, qwnnm]}
            note: "ssim_definition: on Set27 the restored images' SSIM mixes two definitions, even within a column"
      - dataset: set12
        variants: {ssim: ssim_volume}
        quick: {images: [House]}
        methods:
          - degraded
          - lrtv
          - bm3d
          - svtv
          - mswnnm
          - ircnn
          - {name: qwnnm_released, printed: qwnnm}
          - qwnnm
          - {name: qwnnm_printed, printed: qwnnm, images: [House, Starfish]}
  "3":
    <<: *deblurring
    caption: Motion blur (length 20, 60 degrees) with noise.
    conditions: [{kernel: motion, sigma: 25}]
  "4":
    <<: *deblurring
    caption: Average blur (9 × 9) with noise.
    conditions: [{kernel: average, sigma: 25}]
