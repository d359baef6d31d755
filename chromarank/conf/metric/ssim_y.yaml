name: ssim_y
label: SSIM-Y
unit: ""
better: higher
decimals: 4
tolerance: {absolute: 0.01}
default: ssim_y
variants:
  ssim_y: {label: on MATLAB's Y, function: chromarank.metrics.studio_luma.ssim_y}
  ssim_y_rounded: {label: on MATLAB's Y in 8 bits, function: chromarank.metrics.studio_luma.ssim_y, arguments: {rounded: true}}
