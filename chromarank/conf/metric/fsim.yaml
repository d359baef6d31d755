name: fsim
label: FSIM
unit: ""
better: higher
decimals: 4
tolerance: {absolute: 0.01}
spread: 0.002
default: fsim
variants:
  fsim: {label: on luma, function: chromarank.metrics.fsim.fsim}
  fsimc: {label: with chrominance, function: chromarank.metrics.fsim.fsimc, colour_only: true}
  fsim_channel_mean: {label: mean of the channels, function: chromarank.metrics.fsim.fsim_channel_mean}
