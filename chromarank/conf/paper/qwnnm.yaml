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
readings:
  qwnnm_released: with the real SVD of the authors' code
  qwnnm: with the paper's quaternion SVD and the code's other settings
published: qwnnm.csv

tables:
  "2": &deblurring
    caption: Gaussian blur (25 × 25, deviation 1.6) with noise.
    degradation: blur
    conditions: [{kernel: gaussian, sigma: 25}]
    methods: [degraded, lrtv, bm3d, &scaled {name: svtv_scaled, printed: svtv}, svtv, mswnnm, {name: ircnn, quoted_until_run: true}, {name: qwnnm_released, printed: qwnnm}, qwnnm]
    metrics: [psnr, ssim]
    reasons:
      - where: {method: bm3d, dataset: set27, condition: blur=motion;sigma=25}
        note: Print was evidently made with a horizontal blur. At 0 degrees all 27 PSNRs agree to 0.26 dB.
      - where: {method: qwnnm_released, dataset: set27, image: 26}
        note: The paper describes a smaller file of this image than the one that gives its degraded scores, which is ours.
      - where: {method: qwnnm_released, dataset: set27, condition: blur=gaussian;sigma=25}
        note: Print may have been made with less noise. At σ = 20, 13 of the 17 images that we tried agree to 0.3 dB, against 3 at the stated 25.
      - where: {method: qwnnm}
        note: Print comes from the real SVD that the authors' code computes, and not from this quaternion one.
      - where: {method: qwnnm_printed}
        note: Algorithm 1 as printed shrinks the whole image once, which leaves the noise that deblurring amplifies.
      - where: {method: mswnnm, dataset: set27, image: [13, 14, 15, 21, 26, 27]}
        note: Unexplained. On these images the printed MSWNNM is often below the printed LRTV, and ours starts from LRTV.
      - where: {method: mswnnm}
        note: MSWNNM only polishes its start, which is LRTV's result here and IRCNN's for its authors. A network's start closed most of the gap in the four cells that we tried.
      - where: {method: lrtv}
        note: Our LRTV is a reconstruction, whose splitting and values are not the authors'.
      - where: {method: svtv}
        note: This variant's weight does not grow with the image's size, as the authors' does.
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
          - *scaled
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

figures:
  "1":
    kind: pictures
    caption: Image 26 under motion blur and noise, restored.
    dataset: set27
    images: [26]
    degradation: blur
    conditions: &motion [{kernel: motion, sigma: 25}]
    methods: [degraded, ircnn, &released {name: qwnnm_released, printed: qwnnm}]
    metrics: [psnr, ssim]
    quick: {crop: 128}
  "3": &gallery
    kind: gallery
    caption: The images of Set27.
    dataset: set27
    degradation: blur
    conditions: &gaussian [{kernel: gaussian, sigma: 25}]
    methods: [degraded]
    quick: {images: null, crop: 256}
  "4":
    <<: *gallery
    caption: The images of Set12.
    dataset: set12
    variants: &volume {ssim: ssim_volume}
    quick: {images: null, crop: null}
  "5":
    kind: curves
    caption: The effect of the weights' constants c and ε on Plane under motion blur and noise.
    dataset: set12
    images: [Plane]
    variants: *volume
    degradation: blur
    conditions: *motion
    methods: [*released]
    metrics: [psnr, ssim]
    quick: {sweep: 5}
    parts:
      - axis: {label: c / √2, unit: 1.41421356}
        sweep:
          c: [
            0.1414, 0.4243, 0.7071, 0.9899, 1.2728, 1.5556, 1.8385, 2.1213, 2.4042, 2.6870, 2.9698, 3.2527, 3.5355,
            3.8184, 4.1012, 4.3841, 4.6669, 4.9497, 5.2326, 5.5154, 5.7983, 6.0811, 6.3640, 6.6468, 6.9296]
      - axis: {label: ε / 2⁻⁵², unit: 2.220446e-16}
        sweep:
          eps: [
            2.2204e-16, 2.2207e-12, 4.4411e-12, 6.6616e-12, 8.8820e-12, 1.1102e-11, 1.3323e-11, 1.5543e-11,
            1.7764e-11, 1.9984e-11, 2.2205e-11, 2.4425e-11, 2.6646e-11, 2.8866e-11, 3.1086e-11, 3.3307e-11,
            3.5527e-11, 3.7748e-11, 3.9968e-11, 4.2189e-11, 4.4409e-11, 4.6630e-11, 4.8850e-11, 5.1070e-11, 5.3291e-11]
  "6": &on_set27
    kind: pictures
    caption: Image 21 under Gaussian blur and noise, restored.
    dataset: set27
    images: [21]
    degradation: blur
    conditions: *gaussian
    methods: &rivals [degraded, lrtv, bm3d, *scaled, svtv, mswnnm, ircnn, *released]
    metrics: [psnr, ssim]
  "7": {<<: *on_set27, images: [5], caption: "Image 5 under Gaussian blur and noise, restored."}
  "8": &on_set12
    <<: *on_set27
    caption: Baboon under Gaussian blur and noise, restored.
    dataset: set12
    images: [Baboon]
    variants: *volume
  "9": {<<: *on_set27, images: [1], conditions: *motion, caption: "Image 1 under motion blur and noise, restored."}
  "10": {<<: *on_set27, images: [17], conditions: *motion, caption: "Image 17 under motion blur and noise, restored."}
  "11": {<<: *on_set12, images: [Plane], conditions: *motion, caption: "Plane under motion blur and noise, restored."}
  "12":
    <<: *on_set27
    caption: Image 8 under average blur and noise, restored.
    images: [8]
    conditions: &average [{kernel: average, sigma: 25}]
  "13": {<<: *on_set27, images: [16], conditions: *average, caption: "Image 16 under average blur and noise, restored."}
  "14": {<<: *on_set12, images: [Aquatic], conditions: *average, caption: "Aquatic under average blur and noise, restored."}
  "15":
    kind: error_counts
    caption: How many pixels of an image of Set27 have each S-CIELAB error, on average.
    function: chromarank.metrics.scielab.error_map
    axis: {label: S-CIELAB error (ΔE)}
    up_to: 80
    dataset: set27
    degradation: blur
    conditions: [{kernel: gaussian, sigma: 25}, {kernel: motion, sigma: 25}, {kernel: average, sigma: 25}]
    methods: *rivals
    quick: {images: 1, conditions: null}

claims:
  - says: The constant ε hardly affects the result.
    section: "4.1"
    rule: insensitive
    figures: [5]
    parameter: eps
    within: 0.05
  - says: QWNNM restores better than its rivals under each type of blur.
    section: "4.2"
    rule: leads
    tables: [2, 3, 4]
    metrics: [psnr, ssim]
  - says: Over all the test images, QWNNM has the best numerical results.
    section: "4.2"
    rule: wins
    tables: [2, 3, 4]
    share: 0.51
    note: >-
      This is read as the best PSNR on most images, since the paper's own tables show it behind on some.
      Our MSWNNM is mostly weaker than the printed one, which favours the claim.
  - says: QWNNM has the smallest colour error.
    section: "4.2"
    rule: leads
    tables: [2, 3, 4]
    metrics: [scielab]
    note: The paper shows histograms of the S-CIELAB error in Figure 15. The mean error stands for them here.

departures:
  - The paper shows only a magnified part of the images of Set27. Here each is shown whole, with an inset.
