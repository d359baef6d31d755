weights: auto

about:
  name: ffdnet
  label: FFDNet
  function: chromarank.methods.baselines.networks.ffdnet.ffdnet
  citation: 'K. Zhang, W. Zuo, L. Zhang, "FFDNet: Toward a Fast and Flexible Solution for CNN-Based Image Denoising", IEEE TIP 27(9), 2018'
  degradations: [gaussian, real]
  bands: threes
  probe_supplies: chromarank.methods.baselines.probe_supplies.ffdnet
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, h5py], extra: cnn}
  file_parameters: weights
  presets:
    - {when: {colour: true}, weights: ffdnet_color}
    - {weights: ffdnet_grey}
  sources:
    code: weights
  warn_if:
    when: [{sigma_up_to: 4.99}]
    message: below sigma 5 the network can remove more detail than noise. cbm3d works there.
  bytes_per_pixel: 100
  cost: 3
