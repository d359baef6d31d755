prefilter_size: auto
prefilter_width: auto  # the two widths are multiples of sigma
affinity_width: auto
sample_step: 10
eigenvectors: 200

about:
  name: gid
  label: GID
  function: chromarank.methods.baselines.gid.gid
  citation: H. Talebi, P. Milanfar, "Global Image Denoising", IEEE TIP 23(2), 2014
  degradations: [gaussian, real]
  channels: each
  presets:
    - {when: {sigma_up_to: 4.99}, prefilter_size: 3, prefilter_width: 0.90, affinity_width: 0.80}
    - {when: {sigma_up_to: 14.99}, prefilter_size: 3, prefilter_width: 0.85, affinity_width: 0.60}
    - {when: {sigma_up_to: 24.99}, prefilter_size: 5, prefilter_width: 0.75, affinity_width: 0.30}
    - {when: {sigma_up_to: 34.99}, prefilter_size: 5, prefilter_width: 0.65, affinity_width: 0.30}
    - {when: {sigma_up_to: 44.99}, prefilter_size: 5, prefilter_width: 0.55, affinity_width: 0.20}
    - {prefilter_size: 5, prefilter_width: 0.55, affinity_width: 0.15}
  warn_if:
    when: [{sigma_above: 0, sigma_up_to: 8}]
    message: up to sigma 8 its few eigenvectors can lose more detail than noise. bm3d works there.
  sources:
    code: [prefilter_size, prefilter_width, affinity_width, sample_step, eigenvectors]
  limits: {prefilter_size: [1, null], prefilter_width: [0.01, null], affinity_width: [0.01, null], sample_step: [1, null], eigenvectors: [1, null]}
  departures:
    - A pivoted Cholesky factor takes the place of the pseudo-inverse, so samples that the others explain are left out, and at most 2000 are kept.
    - An image below 256 x 256 gets a finer grid of samples.
    - Where the noise is so faint that keeping 200 eigenvectors would cost more than it removes, the input is returned.
  bytes_per_pixel: 1500
  cost: 15
