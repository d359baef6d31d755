about:
  name: dncnn
  label: DnCNN
  function: chromarank.methods.baselines.networks.dncnn.dncnn
  citation: 'K. Zhang, W. Zuo, Y. Chen, D. Meng, L. Zhang, "Beyond a Gaussian Denoiser: Residual Learning of Deep CNN for Image Denoising", IEEE TIP 26(7), 2017'
  degradations: [gaussian, real]
  channels: colour
  probe_supplies: chromarank.methods.baselines.probe_supplies.dncnn
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, h5py], extra: cnn}
  files: {weights: fdncnn_color}
  warn_if:
    when: [{sigma_up_to: 4.99}]
    message: below sigma 5 the network can remove more detail than noise. cbm3d works there.
  bytes_per_pixel: 100
  cost: 8
  departures:
    - This is FDnCNN, the authors' variant that is told the noise level, as it is the one behind the MCWSNM paper's column. dncnn_blind is the blind network.
