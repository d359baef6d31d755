patch_size: auto
members: auto
radius: 30
rounds: auto
c: auto
feedback: 0.02
noise_factor: auto
clusters: 70
smallest_cluster: auto
detail_width: auto
similarity_width: auto

about:
  name: ncsr
  label: NCSR
  function: chromarank.methods.baselines.ncsr.ncsr
  citation: W. Dong, L. Zhang, G. Shi, X. Li, "Nonlocally Centralized Sparse Representation for Image Restoration", IEEE TIP 22(4), 2013
  degradations: [gaussian, real]
  probe_parameters: {clusters: 4}  # a cluster with fewer patches than pixels has an arbitrary basis
  channels: each
  presets:
    - {when: {sigma_up_to: 10}, patch_size: 6, members: 13, c: 0.56, noise_factor: 0.22, detail_width: 1.7, similarity_width: 75.0, smallest_cluster: 240, rounds: 3}
    - {when: {sigma_up_to: 15}, patch_size: 6, members: 13, c: 0.59, noise_factor: 0.22, detail_width: 1.8, similarity_width: 75.0, smallest_cluster: 240, rounds: 3}
    - {when: {sigma_up_to: 30}, patch_size: 7, members: 16, c: 0.64, noise_factor: 0.23, detail_width: 2.0, similarity_width: 80.0, smallest_cluster: 250, rounds: 3}
    - {when: {sigma_up_to: 50}, patch_size: 9, members: 18, c: 0.64, noise_factor: 0.26, detail_width: 2.4, similarity_width: 90.0, smallest_cluster: 300, rounds: 4}
    - {patch_size: 8, members: 20, c: 0.64, noise_factor: 0.26, detail_width: 2.4, similarity_width: 95.0, smallest_cluster: 300, rounds: 4}
  sources:
    code: [patch_size, members, radius, rounds, c, feedback, noise_factor, clusters, smallest_cluster, detail_width, similarity_width]
  limits: {patch_size: [2, null], members: [1, null], radius: [0, null], rounds: [1, null], c: [0, null], feedback: [0, 1], noise_factor: [0, null], clusters: [1, null], smallest_cluster: [0, null], detail_width: [0.1, null], similarity_width: [0.01, null]}
  departures:
    - An image with fewer detailed patches than clusters, which the authors' code does not handle, uses the smooth basis throughout.
  bytes_per_pixel: 2000
  cost: 25
