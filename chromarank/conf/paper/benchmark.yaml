name: benchmark
label: Benchmark
title: The common tests of image denoising
method: prism
published: benchmark.csv
collects: [psnr, ssim]

tables:
  colour:
    caption: Colour images with Gaussian noise.
    <<: &protocol
      conditions: [{sigma: 15}, {sigma: 25}, {sigma: 50}]
      scoring: uint8
      ranked: true
    parts: [{dataset: cbsd68}, {dataset: kodak500}, {dataset: mcmaster}]
    methods:
      - cbm3d
      - mcwsnm
      - wtnn
      - wtstp
      - prism
      - ffdnet
      - {name: dncnn_blind, printed: dncnn, primary: true}
      - &ircnn {name: ircnn, label: IRCNN, <<: &trained {quoted: true, trained: true, note: &quoted Quoted.}}
      - &drunet {name: drunet, label: DRUNet, <<: &on_request {<<: *trained, quoted_until_run: true}}
      - &swinir {name: swinir, label: SwinIR, <<: *on_request}
      - &restormer {name: restormer, label: Restormer, <<: *on_request}
      - &scunet {name: scunet, label: SCUNet, <<: *on_request}
      - &xformer {name: xformer, label: Xformer, <<: *trained}
      - &grl {name: grl_b, label: GRL-B, <<: *trained}
      - &dmid {name: dmid_d, label: DMID-d, <<: *trained}
      - {name: mambair, label: MambaIR, <<: *trained}
      - {name: mambairv2, label: MambaIRv2, <<: *trained}
    notes:
      - Only FFDNet's published means are known to be for these crops of Kodak. The later ones are assigned to them by descent.
  grey:
    caption: Grey images with Gaussian noise.
    <<: *protocol
    parts: [{dataset: set12grey}, {dataset: bsd68}]
    methods:
      - bm3d
      - wnnm
      - wtstp
      - prism
      - {name: nlbayes, label: NL-Bayes, <<: &untrained {quoted: true, note: *quoted}}
      - {name: nlridge, label: NL-Ridge, <<: *untrained}
      - &dip {name: dip, label: DIP, <<: *untrained}
      - &self2self {name: self2self, label: Self2Self, <<: *untrained}
      - {name: dncnn, quoted_until_run: true}
      - {name: ffdnet, quoted_until_run: true}
      - *ircnn
      - *drunet
      - *swinir
      - *restormer
      - *scunet
      - *xformer
      - *grl
  camera:
    caption: Real camera noise, with the level estimated from each picture.
    degradation: real
    scoring: uint8
    ranked: true
    metrics: [psnr, ssim]
    parts: [{dataset: cc}, {dataset: polyu}]
    methods:
      - {name: cbm3d, sigma_factor: 5, source: calibrated, note: "Given five times the estimate, its best factor on cc10."}
      - {name: mcwnnm, sigma_factor: 2, source: calibrated, note: &twice "Given twice the estimate, its best factor on cc10."}
      - {name: mcwsnm, sigma_factor: 2, source: calibrated, note: *twice}
      - prism
      - {name: ffdnet, sigma_factor: 2, source: calibrated, note: *twice}
      - {name: cbm3d_best, label: CBM3D (best level), <<: *untrained}
      - {name: twsc, label: TWSC, <<: *untrained}
      - {name: nlh, label: NLH, <<: *untrained}
      - {name: cmst_svd, label: CMSt-SVD, <<: *untrained}
      - {name: haar_tsvd, label: Haar-tSVD, <<: *untrained}
      - {name: pixel2pixel, label: Pixel2Pixel, <<: *untrained}
      - {name: zsn2n, label: ZS-N2N, <<: *untrained}
      - *dip
      - *self2self
      - {name: a_haar_tsvd, label: A-Haar-tSVD, <<: *trained}
      - {name: ra_haar_tsvd, label: RA-Haar-tSVD, <<: *trained}
      - {name: ctnet, label: CTNet, <<: *trained}
      - {name: dncnn, label: DnCNN, <<: *trained}
      - {name: restormer, label: Restormer, <<: *trained}
      - *dmid
    notes:
      - On real noise a score depends on the level that a method is given, which published work commonly chooses on the test set.

figures:
  "1":
    kind: against_time
    caption: Quality against time, on four images.
    dataset: mcmaster
    images: ["1", "2", "3", "4"]  # few, so that all methods can be timed in one short run
    conditions: [{sigma: 25}]
    scoring: uint8
    methods: [cbm3d, mcwsnm, wtnn, wtstp, prism, ffdnet, dncnn_blind]
