weights: auto

about:
  name: dncnn
  label: DnCNN
  function: chromarank.methods.baselines.networks.dncnn.dncnn
  citation: 'K. Zhang, W. Zuo, Y. Chen, D. Meng, L. Zhang, "Beyond a Gaussian Denoiser: Residual Learning of Deep CNN for Image Denoising", IEEE TIP 26(7), 2017'
  degradations: [gaussian, real]
  bands: threes
  probe_supplies: chromarank.methods.baselines.probe_supplies.dncnn
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, h5py], extra: cnn}
  file_parameters: weights
  presets:
    - {when: {colour: true}, weights: fdncnn_color}
    - {when: {sigma_above: 14.5, sigma_up_to: 15.5}, weights: dncnn_grey_15}
    - {when: {sigma_above: 24.5, sigma_up_to: 25.5}, weights: dncnn_grey_25}
    - {when: {sigma_above: 49.5, sigma_up_to: 50.5}, weights: dncnn_grey_50}
    - {weights: dncnn_grey_blind}
  sources:
    code: weights
  warn_if:
    when: [{sigma_up_to: 4.99}, {colour: false, sigma_up_to: 8}]
    message: below sigma 5, and in grey up to 8, the network can remove more detail than noise. cbm3d works there.
  bytes_per_pixel: 100
  cost: 8
  departures:
    - In colour this is FDnCNN, the authors' variant that is told the noise level, as it is the one behind the MCWSNM paper's column. dncnn_blind is the blind network.
    - In grey it is the network of sigma 15, 25 or 50, and at other levels the blind one.
