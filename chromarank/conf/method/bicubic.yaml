about:
  name: bicubic
  label: Bicubic
  function: chromarank.methods.baselines.bicubic.bicubic
  citation: R. Keys, "Cubic Convolution Interpolation for Digital Image Processing", IEEE TASSP 29(6), 1981
  degradations: [downsample]
  cost: 0
