denoiser: null  # any method for Gaussian noise, with its own defaults, in place of PRISM's passes
iterations: 12
first_level: auto
last_level: auto
noise_share: 0.3
weight: 0.35
# Only without a denoiser:
passes: auto
level_factor: auto
momentum: auto
patch_size: auto  # the passes take these in turn
members: 28
smaller_members: auto  # how many of them come from a copy of half the size
radius: 12

about:
  name: pnp
  label: PnP
  function: chromarank.methods.pnp.pnp
  citation: K. Zhang, Y. Li, W. Zuo, L. Zhang, L. Van Gool, R. Timofte, "Plug-and-Play Image Restoration with Deep Denoiser Prior", IEEE TPAMI 44(10), 2022
  degradations: [linear, missing, bayer, downsample, blur]
  denoisers: [denoiser]
  presets:
    - {when: {degradation: bayer}, passes: 2, momentum: 0.0}
    - {when: {degradation: [bayer, missing]}, first_level: 15.0, last_level: 1.0, level_factor: 1.0, momentum: 0.7, patch_size: [4, 6], smaller_members: 0}
    - {when: {degradation: downsample}, first_level: 50.0, last_level: 10.0, level_factor: 0.5, momentum: 0.7}
    - {first_level: 30.0, last_level: 5.0, passes: 4, level_factor: 0.6, momentum: 0.5, patch_size: [4, 5], smaller_members: 10}
  limits: {first_level: [0.01, 255], last_level: [0.01, 255], weight: [1.0e-6, null], level_factor: [0.01, 100], momentum: [0, 0.9], patch_size: [2, 12], members: [2, 128], smaller_members: [0, 64], radius: [1, 100]}
  sources:
    calibrated: [first_level, last_level, noise_share, weight, passes, level_factor, momentum, patch_size, members, smaller_members, radius]
    project: [denoiser, iterations]
  calibrated_on: {bsdtrain: ["2092", "26031", "35070", "45077", "66075", "104022", "112082", "124084", "151087", "172032", "181091", "188005", "227040", "254054", "286092", "311068"]}
  departures:
    - In place of the paper's network, the prior is passes of PRISM that start from the last iterate, with momentum, or else any denoiser. The data step is by conjugate gradients, or by FFT for a blur.
    - It starts from a smooth least-squares image. That start's constants were chosen on other crops of bsdtrain, at half size.
  probe_parameters: {iterations: 2, passes: 2}
  cost: 15
