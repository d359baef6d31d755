weights: auto

about:
  name: swinir
  label: SwinIR
  function: chromarank.methods.baselines.networks.pretrained.pretrained
  citation: 'J. Liang, J. Cao, G. Sun, K. Zhang, L. Van Gool, R. Timofte, "SwinIR: Image Restoration Using Swin Transformer", ICCV Workshops 2021'
  degradations: [gaussian]
  bands: threes
  probe_supplies: chromarank.methods.baselines.probe_supplies.pretrained
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, spandrel], extra: cnn}
  file_parameters: weights
  presets:
    - {when: {colour: true, sigma_up_to: 20}, weights: swinir_color_15}
    - {when: {colour: true, sigma_up_to: 37.5}, weights: swinir_color_25}
    - {when: {colour: true}, weights: swinir_color_50}
    - {when: {colour: false, sigma_up_to: 20}, weights: swinir_grey_15}
    - {when: {colour: false, sigma_up_to: 37.5}, weights: swinir_grey_25}
    - {when: {colour: false}, weights: swinir_grey_50}
  sources:
    code: weights
  warn_unless:
    sigma: [[15], [25], [50]]
    message: its weights were trained for sigma 15, 25 or 50, and the nearest are used. drunet takes any level.
  thread_safe: false  # so that one trial at a time has all the memory
  cost: 200
  departures:
    - The download is untried, and the network has run only with random weights.
