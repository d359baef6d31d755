radius: 19
kaiser_beta: 2.0
hard_transform: bior1.5
hard_threshold: auto
hard_patch_size: 8
hard_step: auto
hard_members: auto
hard_max_distance: auto
wiener_patch_size: auto
wiener_step: auto
wiener_members: 32
wiener_max_distance: auto

about:
  name: cbm3d
  label: CBM3D
  function: chromarank.methods.baselines.cbm3d.cbm3d
  citation: K. Dabov, A. Foi, V. Katkovnik, K. Egiazarian, "Color Image Denoising via Sparse 3D Collaborative Filtering with Grouping Constraint in Luminance-Chrominance Space", ICIP 2007
  degradations: [gaussian, real]
  sigma_per_channel: true
  presets:
    - {when: {sigma_up_to: 40}, hard_threshold: 2.7, hard_step: 3, hard_members: 16, hard_max_distance: 3000, wiener_patch_size: 8, wiener_step: 3, wiener_max_distance: 400}
    - {hard_threshold: 2.8, hard_step: 4, hard_members: 32, hard_max_distance: 25000, wiener_patch_size: 11, wiener_step: 6, wiener_max_distance: 3500}
  sources:
    code: [radius, kaiser_beta, hard_transform, hard_threshold, hard_patch_size, hard_step, hard_members, hard_max_distance, wiener_patch_size, wiener_step, wiener_members, wiener_max_distance]
  limits: {radius: [0, null], kaiser_beta: [0, 10], hard_patch_size: [2, 32], wiener_patch_size: [2, 32]}
  departures:
    - This is the project's own implementation of the 2007 algorithm. It never shrinks a group's mean.
  bytes_per_pixel: 170
  cost: 1
