weights: auto

about:
  name: drunet
  label: DRUNet
  function: chromarank.methods.baselines.networks.pretrained.pretrained
  citation: 'K. Zhang, Y. Li, W. Zuo, L. Zhang, L. Van Gool, R. Timofte, "Plug-and-Play Image Restoration with Deep Denoiser Prior", IEEE TPAMI 44(10), 2022'
  degradations: [gaussian, real]
  bands: threes
  probe_supplies: chromarank.methods.baselines.probe_supplies.pretrained
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, spandrel], extra: cnn}
  file_parameters: weights
  presets:
    - {when: {colour: true}, weights: drunet_color}
    - {weights: drunet_grey}
  sources:
    code: weights
  thread_safe: false  # so that one trial at a time has all the memory
  cost: 30
  departures:
    - The download is untried, and the network has run only with random weights.
    - The picture is mirrored to a multiple of 8 and passed whole, where the authors' program passes four overlapping parts.
