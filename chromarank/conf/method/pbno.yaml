clusters: 15
members: 10
radius: 15
prefilter: auto

about:
  name: pbno
  label: PBNO
  function: chromarank.methods.baselines.pbno.pbno
  citation: P. Chatterjee, P. Milanfar, "Patch-Based Near-Optimal Image Denoising", IEEE TIP 21(4), 2012
  degradations: [gaussian, real]
  channels: each
  presets:
    - {when: {sigma_up_to: 9.99}, prefilter: false}
    - {prefilter: true}
  sources:
    code: [clusters, members, radius, prefilter]
  limits: {clusters: [1, null], members: [1, null], radius: [0, null]}
  bytes_per_pixel: 900
  cost: 16
