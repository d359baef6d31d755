weights: auto

about:
  name: restormer
  label: Restormer
  function: chromarank.methods.baselines.networks.pretrained.pretrained
  citation: 'S. W. Zamir, A. Arora, S. Khan, M. Hayat, F. S. Khan, M.-H. Yang, "Restormer: Efficient Transformer for High-Resolution Image Restoration", CVPR 2022'
  degradations: [gaussian, real]
  bands: threes
  probe_supplies: chromarank.methods.baselines.probe_supplies.pretrained
  probe_tolerance: 2.0e-5  # with made-up weights the error is large, and rounding is a smaller share of it
  requires: {module: [torch, spandrel, spandrel_extra_arches], extra: restormer}
  file_parameters: weights
  presets:
    - {when: {colour: true, degradation: real}, weights: restormer_color_real}
    - {when: {colour: true, sigma_above: 14.5, sigma_up_to: 15.5}, weights: restormer_color_15}
    - {when: {colour: true, sigma_above: 24.5, sigma_up_to: 25.5}, weights: restormer_color_25}
    - {when: {colour: true, sigma_above: 49.5, sigma_up_to: 50.5}, weights: restormer_color_50}
    - {when: {colour: true}, weights: restormer_color_blind}
    - {when: {colour: false, sigma_above: 14.5, sigma_up_to: 15.5}, weights: restormer_grey_15}
    - {when: {colour: false, sigma_above: 24.5, sigma_up_to: 25.5}, weights: restormer_grey_25}
    - {when: {colour: false, sigma_above: 49.5, sigma_up_to: 50.5}, weights: restormer_grey_50}
    - {when: {colour: false}, weights: restormer_grey_blind}
  sources:
    code: weights
  thread_safe: false  # so that one trial at a time has all the memory
  cost: 80
  departures:
    - The download is untried, and the network has run only with random weights.
