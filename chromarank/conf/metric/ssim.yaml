name: ssim
label: SSIM
unit: ""
better: higher
decimals: 4
tolerance: {absolute: 0.01}
spread: 0.002
default: ssim_channel_mean
variants:
  ssim_channel_mean: {label: mean of the channels, function: chromarank.metrics.ssim.ssim_channel_mean}
  ssim_grey: {label: on luma, function: chromarank.metrics.ssim.ssim_grey}
  ssim_grey_downsampled: {label: on reduced luma, function: chromarank.metrics.ssim.ssim_grey_downsampled}
  ssim_volume: {label: as a volume, function: chromarank.metrics.ssim.ssim_volume}
