collection: sidd80  # of SIDD's 1,280 validation blocks, two from each image; a name is image_block

about:
  name: sidd80
  label: SIDD80
  function: chromarank.datasets.manifest.listed
  credit: The Smartphone Image Denoising Dataset of A. Abdelhamed, S. Lin and M. S. Brown, CVPR 2018, from the copy of J. Cheng, T. Liu and S. Tan.
  terms: None are stated. Treat the pictures as for non-commercial research only.
