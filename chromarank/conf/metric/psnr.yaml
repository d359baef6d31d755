name: psnr
label: PSNR
unit: dB
better: higher
decimals: 2
tolerance: {absolute: 0.3}  # within this, a value matches print
spread: 0.05  # within this, one draw of noise cannot tell two methods apart
default: psnr
variants:
  psnr: {label: pooled over the channels, function: chromarank.metrics.psnr.psnr}
  psnr_channel_mean: {label: mean of the channels, function: chromarank.metrics.psnr.psnr_channel_mean}
