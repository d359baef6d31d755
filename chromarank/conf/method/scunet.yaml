weights: auto

about:
  name: scunet
  label: SCUNet
  function: chromarank.methods.baselines.networks.pretrained.pretrained
  citation: 'K. Zhang, Y. Li, J. Liang, J. Cao, Y. Zhang, H. Tang, D.-P. Fan, R. Timofte, L. Van Gool, "Practical Blind Image Denoising via Swin-Conv-UNet and Data Synthesis", Machine Intelligence Research 20(6), 2023'
  degradations: [gaussian, real]
  bands: threes
  probe_supplies: chromarank.methods.baselines.probe_supplies.pretrained
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, spandrel], extra: cnn}
  file_parameters: weights
  presets:
    - {when: {colour: true, degradation: real}, weights: scunet_color_real}
    - {when: {colour: true, sigma_up_to: 20}, weights: scunet_color_15}
    - {when: {colour: true, sigma_up_to: 37.5}, weights: scunet_color_25}
    - {when: {colour: true}, weights: scunet_color_50}
    - {when: {colour: false, sigma_up_to: 20}, weights: scunet_grey_15}
    - {when: {colour: false, sigma_up_to: 37.5}, weights: scunet_grey_25}
    - {when: {colour: false}, weights: scunet_grey_50}
  sources:
    code: weights
  warn_unless:
    sigma: [[15], [25], [50]]
    degradation: real
    message: its weights were trained for sigma 15, 25 or 50, and the nearest are used. drunet takes any level.
  thread_safe: false  # so that one trial at a time has all the memory
  cost: 30
  departures:
    - The download is untried, and the network has run only with random weights.
    - The picture is mirrored to a multiple of 64, where the authors' program repeats its edge.
