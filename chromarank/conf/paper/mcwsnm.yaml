name: mcwsnm
label: MCWSNM
title: Multichannel Color Image Denoising via Weighted Schatten p-norm Minimization
citation: X. Huang, B. Du, W. Liu, IJCAI 2020
bibtex: |
  @inproceedings{huang2020mcwsnm,
    author = {Huang, X. and Du, B. and Liu, W.},
    title = {Multichannel Color Image Denoising via Weighted {Schatten} p-norm Minimization},
    booktitle = {International Joint Conference on Artificial Intelligence},
    year = {2020}
  }
method: mcwsnm_released
readings:
  mcwsnm_released: which follows the authors' code
published: mcwsnm.csv

tables:
  "1":
    caption: Ten photographs with real camera noise.
    dataset: cc10
    degradation: real
    average: none
    methods:
      - &nc {name: nc, degradation: &chen {estimator: chen}}
      - &ncsr {name: ncsr, degradation: *chen}
      - &pgpd {name: pgpd, degradation: *chen}
      - &mcwnnm
        name: mcwnnm_released
        printed: mcwnnm
        degradation: *chen
        sigma_factor: 4
        note: &factor Given four times Chen's estimate of the noise, as in MCWNNM's code.
      - &loop {name: mcwnnm, degradation: *chen, sigma_factor: 4, note: *factor}
      - &dncnn
        name: dncnn
        degradation: *chen
        sigma: 5
        scoring: uint8
        source: fitted
        note: &network Given a fixed sigma of 5 and rounded to 8 bits, which is what reproduces the printed column.
      - &ffdnet {name: ffdnet, degradation: *chen, sigma: 5, scoring: uint8, source: fitted, note: *network}
      - &ircnn {name: ircnn, degradation: *chen, quoted_until_run: true}
      - &mcwsnm {name: mcwsnm_released, printed: mcwsnm, degradation: *chen, sigma_factor: 4, note: *factor}
      - {name: mcwsnm, degradation: *chen, sigma_factor: 8, source: calibrated, note: "Given eight times Chen's estimate, a factor calibrated on three other crops."}
    reasons:
      - where: {method: mcwnnm_released}
        note: Print was made under two conditions. With one round in place of the code's two, crops 1, 2, 3, 5, 8 and 10 agree to 0.01 dB, as the other four do here.
      - where: {method: mcwnnm}
        note: This is the loop for synthetic noise, and print comes from the authors' routine for photographs.
      - where: {method: [mcwsnm_released, mcwsnm]}
        note: Unexplained. The code has no settings for real noise, and none that we tried gives these cells.
      - where: {method: nc}
        note: Unexplained. The paper gives no settings, and print mostly lies between our scores with one scale and with the default two.

figures:
  "1":
    kind: pictures
    caption: Very unequal noise in the three channels. WSNM takes them one at a time, and MCWSNM together.
    dataset: kodak
    images: [kodim07]
    degradation: &clipped {name: gaussian, clip: true}
    conditions: [{sigma: [50, 5, 20]}]
    methods: [degraded, wsnm, &released {name: mcwsnm_released, printed: mcwsnm}, mcwsnm]
    quick: {crop: 128}
  "3":
    kind: convergence
    caption: The ADMM's residuals for the group at the centre of the image, in the first pass.
    function: chromarank.methods.mcwsnm.residuals
    dataset: kodak
    images: [kodim01]
    degradation: *clipped
    conditions: &unequal [{sigma: [40, 20, 30]}]
    methods: [*released]
    own: false
  "4":
    kind: per_image
    caption: Denoising the Kodak images.
    dataset: kodak
    degradation: *clipped
    conditions: *unequal
    methods: [nc, ncsr, pgpd, mcwnnm, dncnn, ffdnet, ircnn, *released]
    quick: {images: 3}
  "5": &on_kodak
    kind: pictures
    caption: The first Kodak image, denoised.
    dataset: kodak
    images: [kodim01]
    degradation: *clipped
    conditions: *unequal
    methods: [degraded, nc, ncsr, pgpd, mcwnnm, dncnn, ffdnet, ircnn, *released]
  "6": {<<: *on_kodak, caption: "The third Kodak image, denoised.", images: [kodim03]}
  "7":
    kind: gallery
    caption: The ten noisy photographs.
    dataset: cc10
    degradation: real
    methods: [degraded]
    quick: {images: null, crop: 256}
  "8": &on_photograph
    kind: pictures
    caption: Photograph 7, denoised.
    dataset: cc10
    images: [7]
    degradation: real
    methods: [degraded, *nc, *ncsr, *pgpd, *mcwnnm, *loop, *dncnn, *ffdnet, *ircnn, *mcwsnm]
  "9": {<<: *on_photograph, caption: "Photograph 10, denoised.", images: [10]}
  "10":
    kind: curves
    caption: The effect of the power p at six noise levels.
    dataset: kodak
    crop: 128  # paper.figures.10.crop=null takes the whole images, as the paper does
    degradation: *clipped
    conditions:
      - {sigma: [10, 15, 20]}
      - {sigma: [30, 35, 40]}
      - {sigma: [40, 45, 50]}
      - {sigma: [50, 55, 60]}
      - {sigma: [60, 65, 70]}
      - {sigma: [80, 85, 90]}
    methods: [degraded, *released, mcwsnm]
    sweep:
      p: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.0]
    quick: {conditions: null, sweep: 4}

claims:
  - says: Under very unequal noise, WSNM on separate channels leaves more noise than MCWSNM.
    section: "1"
    rule: wins
    figures: [1]
    against: [wsnm]
    doubt: The paper does not say what level WSNM was given, and here it knows each channel's.
  - says: MCWSNM outperforms its rivals on most of the Kodak images.
    section: "3.1"
    rule: wins
    figures: [4]
    share: 0.51
    note: DnCNN and FFDNet are given the root mean square of the three levels. The paper does not say what it gave them.
  - says: MCWSNM has the highest PSNR on most of the real photographs.
    section: "3.2"
    rule: wins
    tables: [1]
    share: 0.51
    note: The code has no settings for real noise, so the level that it is given here is that of MCWNNM's code.
  - says: At low and medium noise, p = 1 is best.
    section: "3.3"
    rule: best_at
    figures: [10]
    conditions: [sigma=10/15/20, sigma=30/35/40]
    parameter: p
    value: 1
    within: 0.05
    doubt: &weights The released weights work only near σ = (40, 20, 30), so they cannot be those of the paper's figure.
  - says: At high noise, p = 0.1 is best.
    section: "3.3"
    rule: best_at
    figures: [10]
    conditions: [sigma=80/85/90]
    parameter: p
    value: 0.1
    within: 0.05
    doubt: *weights

departures:
  - The noisy Kodak images are clipped to 0-255, as in the authors' code. The paper does not mention it.
  - Figure 10 is computed on centre crops of 128 × 128 pixels, and not on the whole images.
  - The paper lists four of Figure 10's six noise levels. (40, 45, 50) and (50, 55, 60) continue its sequence.
