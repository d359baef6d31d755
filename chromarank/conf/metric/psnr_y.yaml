name: psnr_y
label: PSNR-Y
unit: dB
better: higher
decimals: 2
tolerance: {absolute: 0.3}
default: psnr_y
variants:
  psnr_y: {label: on MATLAB's Y, function: chromarank.metrics.studio_luma.psnr_y}
  psnr_y_rounded: {label: on MATLAB's Y in 8 bits, function: chromarank.metrics.studio_luma.psnr_y, arguments: {rounded: true}}
