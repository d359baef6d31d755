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
inverse_regularisation: 4.0e-4  # these two act only in deblurring
wiener_regularisation: 5.0e-3

about:
  name: bm3d
  label: BM3D
  function: chromarank.methods.baselines.bm3d.bm3d
  citation: K. Dabov, A. Foi, V. Katkovnik, K. Egiazarian, "Image Denoising by Sparse 3-D Transform-Domain Collaborative Filtering", IEEE TIP 16(8), 2007
  degradations: [gaussian, real, blur]
  channels: each
  presets:
    - {when: {sigma_up_to: 40}, hard_threshold: 2.7, hard_step: 3, hard_members: 16, hard_max_distance: 3000, wiener_patch_size: 8, wiener_step: 3, wiener_max_distance: 400}
    - {hard_threshold: 2.8, hard_step: 4, hard_members: 32, hard_max_distance: 25000, wiener_patch_size: 11, wiener_step: 6, wiener_max_distance: 3500}
  sources:
    code: [radius, kaiser_beta, hard_transform, hard_threshold, hard_patch_size, hard_step, hard_members, hard_max_distance, wiener_patch_size, wiener_step, wiener_members, wiener_max_distance, inverse_regularisation, wiener_regularisation]
  limits: {radius: [0, null], kaiser_beta: [0, 10], hard_patch_size: [2, 32], wiener_patch_size: [2, 32], inverse_regularisation: [1.0e-9, null], wiener_regularisation: [1.0e-9, null]}
  departures:
    - This is the project's own implementation of the 2007 algorithm. It never shrinks a group's mean.
    - Deblurring follows the 2008 paper, with the exact variances of the 2020 one. Its first regularisation stops growing at 2^20 pixels, and up to sigma 20 is at least that of 2^16.
  bytes_per_pixel: 100
  cost: 2
