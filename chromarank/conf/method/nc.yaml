noise_factor: 1.0  # multiplies the deviations that it estimates

about:
  name: nc
  label: NC
  function: chromarank.methods.baselines.nc.nc
  citation: 'M. Lebrun, M. Colom, J.-M. Morel, "The Noise Clinic: a Blind Image Denoising Algorithm", IPOL 5, 2015'
  degradations: [gaussian, real]
  channels: colour
  warn_if:
    when: [{degradation: gaussian, sigma_above: 0, sigma_up_to: 15}]
    message: it estimates the level itself, and up to sigma 15 can take texture for noise and end below its input. cbm3d works there.
  sources:
    code: [noise_factor]
  limits: {noise_factor: [0, null]}
  departures:
    - The bound on a group's distances follows the intensity of its reference, where the authors' program reads that of the image's first patch.
  bytes_per_pixel: 900
  cost: 15
