name: benchmark
label: Benchmark
title: The common tests of image restoration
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
    parts: [{dataset: cc}, {dataset: polyu}, {dataset: sidd80}]
    methods:
      - {name: cbm3d, sigma_factor: 2.8, source: calibrated, note: "Given 2.8 times the estimate, its best factor on cc10."}
      - {name: mcwnnm, sigma_factor: 1.4, source: calibrated, note: &gentle "Given 1.4 times the estimate, its best factor on cc10."}
      - {name: mcwsnm, sigma_factor: 1.4, source: calibrated, note: *gentle}
      - {name: prism, note: "Its filter is untrained, and its estimate of the noise is learnt."}
      - {name: ffdnet, sigma_factor: 2, source: calibrated, note: "Given twice the estimate, its best factor on cc10."}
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
      - On real noise a score depends on the level that a method is given, which published work commonly chooses on the test set. Every method that runs here gets it from the same learnt estimate.
      - SIDD's column is a sample of 80 of its 1,280 validation blocks. The published means are for all of them, so none is quoted.
  deblur:
    caption: Deblurring with a known kernel. G is a Gaussian of that width, with noise of 2.55. L is Levin's kernel of that number, and the noise's level follows it.
    degradation: {name: blur, sigma: 2.55, rounding: floor_before_noise}
    conditions: [{kernel: gaussian1.6}, {kernel: gaussian2.0}]
    headings: [G 1.6, G 2.0]
    multiple_of: 12
    scoring: uint8
    ranked: true
    parts:
      - {dataset: set3c}
      - dataset: set3c
        conditions: [{kernel: levin2}, {kernel: levin2, sigma: 7.65}, {kernel: levin4}, {kernel: levin4, sigma: 7.65}]
        headings: [L2 2.55, L2 7.65, L4 2.55, L4 7.65]
        multiple_of: 8
        methods: [bm3d, pnp]
      - {dataset: set5}
      - {dataset: mcmaster}
    methods:
      - bm3d
      - pnp
      - {name: drp, label: DRP, <<: *trained}
      - &dpir {name: dpir, label: DPIR, <<: *trained}
      - {name: pnp_admm_dncnn, label: PnP-ADMM, <<: *trained}
      - &ircnn_plus {name: ircnn_plus, label: IRCNN+, <<: *trained}
      - {name: sd_red, label: SD-RED, <<: *trained}
    notes:
      - As in the programs of DRP and DPIR, the blur is periodic and is rounded down to 8 bits before the noise is added. No method that runs here has a printed value that could confirm this protocol.
  sr:
    caption: Super-resolution of a bicubic reduction in 8 bits.
    degradation: {name: downsample, rounding: uint8}
    conditions: [{factor: 2}, {factor: 3}, {factor: 4}]
    headings: [×2, ×3, ×4]
    scoring: uint8
    border: factor
    metrics: [psnr_y, ssim_y]
    collects: [psnr_y, ssim_y]
    variants: {psnr_y: psnr_y_rounded, ssim_y: ssim_y_rounded}
    ranked: true
    parts: [{dataset: set5}, {dataset: set14}]
    methods:
      - bicubic
      - pnp
      - {name: glasner, label: Glasner et al., <<: *untrained}
      - {name: selfexsr, label: SelfExSR, <<: *untrained}
      - {name: zssr, label: ZSSR, <<: *untrained}
      - {name: scsr, label: ScSR, <<: *trained}
      - {name: a_plus, label: A+, <<: *trained}
      - {name: srcnn_2014, label: SRCNN (2014), <<: *trained}
      - {name: srcnn, label: SRCNN, <<: *trained}
      - {name: vdsr, label: VDSR, <<: *trained}
      - {name: dncnn3, label: DnCNN-3, <<: *trained}
      - {name: edsr, label: EDSR, <<: *trained}
      - {name: swinir, label: SwinIR, <<: *trained}
      - {name: hat, label: HAT, <<: *trained}
      - *grl
      - {name: mambairv2_l, label: MambaIRv2-L, <<: *trained}
    notes:
      - Y is rounded and the grey image of Set14 is scored as it is, as in MATLAB. SwinIR's program does neither, which would add about 0.02 dB to Bicubic on Set5, and 0.1 dB on Set14.
  demosaic:
    caption: Demosaicking without noise. Kodak is the full images.
    degradation: bayer
    headings: [RGGB]
    scoring: uint8
    border: 10
    ranked: true
    parts: [{dataset: kodak}, {dataset: mcmaster}]
    methods:
      - malvar
      - pnp
      - {name: ahd, label: AHD, <<: *untrained}
      - {name: dlmmse, label: DLMMSE, <<: *untrained}
      - {name: gbtf, label: GBTF, <<: *untrained}
      - {name: ldi_nat, label: LDI-NAT, <<: *untrained}
      - {name: ri, label: RI, <<: *untrained}
      - {name: mlri, label: MLRI, <<: *untrained}
      - {name: iri, label: IRI, <<: *untrained}
      - {name: ari, label: ARI, <<: *untrained}
      - {name: flexisp, label: FlexISP, <<: *untrained}
      - {name: lssc, label: LSSC, <<: *trained}
      - {name: ddr, label: DDR, <<: *trained}
      - {name: mmnet, label: MMNet, <<: *trained}
      - {name: deepjoint, label: DeepJoint, <<: *trained}
      - {name: cdm_cnn, label: CDM-CNN, <<: *trained}
      - *ircnn
      - *ircnn_plus
      - *dpir
      - {name: rnan, label: RNAN, <<: *trained}
      - {name: grl_s, label: GRL-S, <<: *trained}
  completion:
    caption: Completion from the given share of the samples, which are drawn independently in each band.
    degradation: missing
    metrics: [psnr, ssim]
    ranked: true
    parts:
      - dataset: set3c
        conditions: [{rate: 0.9}, {rate: 0.7}, {rate: 0.5}]
        headings: [10%, 30%, 50%]
      - dataset: cave
        crop: 256
        conditions: [{rate: 0.95}, {rate: 0.9}, {rate: 0.8}]
        headings: [5%, 10%, 20%]
        variants: {psnr: psnr_channel_mean}
    methods: [halrtc, tnn, pnp]
    notes:
      - Papers on completion share no test, so nothing is quoted.

figures:
  "1":
    kind: against_time
    caption: Quality against time, on four images.
    dataset: mcmaster
    images: ["1", "2", "3", "4"]  # few, so that all methods can be timed in one short run
    conditions: [{sigma: 25}]
    scoring: uint8
    methods: [cbm3d, mcwsnm, wtnn, wtstp, prism, ffdnet, dncnn_blind]
