name: psnr_y
label: PSNR-Y
unit: dB
better: higher
decimals: 2
tolerance: {absolute: 0.3}
default: psnr_y
variants:
  psnr_y: {label: on MATLAB's Y, function: chromarank.metrics.studio_luma.psnr_y}
