about:
  name: dncnn_blind
  label: DnCNN (blind)
  function: chromarank.methods.baselines.networks.dncnn.dncnn_blind
  citation: 'K. Zhang, W. Zuo, Y. Chen, D. Meng, L. Zhang, "Beyond a Gaussian Denoiser: Residual Learning of Deep CNN for Image Denoising", IEEE TIP 26(7), 2017'
  degradations: [gaussian, real]
  channels: colour
  probe_supplies: chromarank.methods.baselines.probe_supplies.dncnn_blind
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, h5py], extra: cnn}
  files: {weights: dncnn_color_blind}
  bytes_per_pixel: 100
  cost: 3
