about:
  name: malvar
  label: Malvar
  function: chromarank.methods.baselines.malvar.malvar
  citation: H. S. Malvar, L. He, R. Cutler, "High-Quality Linear Interpolation for Demosaicing of Bayer-Patterned Color Images", ICASSP 2004
  degradations: [bayer]
  channels: colour
  cost: 0
