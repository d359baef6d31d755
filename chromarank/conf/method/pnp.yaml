denoiser: prism_quick  # any method for Gaussian noise, with its own defaults
iterations: 12
first_level: auto
last_level: auto
noise_share: 0.3
weight: 0.35

about:
  name: pnp
  label: PnP
  function: chromarank.methods.pnp.pnp
  citation: K. Zhang, Y. Li, W. Zuo, L. Zhang, L. Van Gool, R. Timofte, "Plug-and-Play Image Restoration with Deep Denoiser Prior", IEEE TPAMI 44(10), 2022
  degradations: [linear, missing, bayer, downsample, blur]
  denoisers: [denoiser]
  presets:
    - {when: {degradation: [bayer, missing]}, first_level: 15.0, last_level: 1.0}
    - {when: {degradation: downsample}, first_level: 50.0, last_level: 10.0}
    - {first_level: 30.0, last_level: 5.0}
  limits: {first_level: [0.01, 255], last_level: [0.01, 255], weight: [1.0e-6, null]}
  sources:
    calibrated: [first_level, last_level, noise_share, weight]
    project: [denoiser, iterations]
  calibrated_on: {bsdtrain: ["104022", "151087", "188005", "227040", "286092", "45077"]}
  departures:
    - The denoiser is any of this project's, in place of the paper's network, and the data step is by conjugate gradients, or by FFT for a blur.
    - It starts from a smooth least-squares image. That start's constants were chosen on other crops of bsdtrain, at half size.
  probe_parameters: {iterations: 2}
  cost: 15
