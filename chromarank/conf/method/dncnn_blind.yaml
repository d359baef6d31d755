weights: auto

about:
  name: dncnn_blind
  label: DnCNN (blind)
  function: chromarank.methods.baselines.networks.dncnn.dncnn_blind
  citation: 'K. Zhang, W. Zuo, Y. Chen, D. Meng, L. Zhang, "Beyond a Gaussian Denoiser: Residual Learning of Deep CNN for Image Denoising", IEEE TIP 26(7), 2017'
  degradations: [gaussian, real]
  bands: threes
  probe_supplies: chromarank.methods.baselines.probe_supplies.dncnn_blind
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, h5py], extra: cnn}
  file_parameters: weights
  presets:
    - {when: {colour: true}, weights: dncnn_color_blind}
    - {weights: dncnn_grey_blind}
  sources:
    code: weights
  warn_if:
    when: [{sigma_above: 0, sigma_up_to: 8}]
    message: it is not told the level, and up to sigma 8 can remove more detail than noise. cbm3d works there.
  bytes_per_pixel: 100
  cost: 8
