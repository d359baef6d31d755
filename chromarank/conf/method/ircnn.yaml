iterations: 30  # these four act only in deblurring
first_level: 49.0
last_level: 13.0
prior_weight: 0.3333333333333333  # the paper's lambda

about:
  name: ircnn
  label: IRCNN
  function: chromarank.methods.baselines.networks.ircnn.ircnn
  citation: K. Zhang, W. Zuo, S. Gu, L. Zhang, "Learning Deep CNN Denoiser Prior for Image Restoration", CVPR 2017
  degradations: [gaussian, real, blur]
  channels: colour
  probe_supplies: chromarank.methods.baselines.probe_supplies.ircnn
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, h5py], extra: cnn}
  files: {weights: ircnn_color}
  sources:
    code: [iterations, first_level, last_level, prior_weight]
  departures:
    - The download is untried, and the loader has met only generated weights in the layout that the authors' programs read.
  limits: {first_level: [0.1, null], last_level: [0.1, null]}
  bytes_per_pixel: 200
  cost: 50
