# One sweep for each band of noise levels, on centre crops. c and noise_factor trade off along a flat ridge, so the
# dearer sweeps hold noise_factor at 0.56.
wtstp_grey_10:
  method: wtstp
  images: {grey12: [House, Monarch, Straw]}
  degradations: [{name: gaussian, sigma: 10}]
  crop: 160
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.56]}
wtstp_grey_20:
  method: wtstp
  images: {grey12: [House, Monarch, Straw]}
  degradations: [{name: gaussian, sigma: 20}]
  crop: 160
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.5, 0.56, 0.62]}
wtstp_grey_30:
  method: wtstp
  images: {grey12: [House, Monarch, Straw]}
  degradations: [{name: gaussian, sigma: 30}]
  crop: 160
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.5, 0.56, 0.62]}
wtstp_grey_60:
  method: wtstp
  images: {grey12: [House, Monarch, Straw]}
  degradations: [{name: gaussian, sigma: 55}]
  crop: 160
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.56]}
wtstp_grey_100:
  method: wtstp
  images: {grey12: [House, Monarch, Straw]}
  degradations: [{name: gaussian, sigma: 90}]
  crop: 160
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.56]}
wtstp_colour_5:
  method: wtstp
  images: {color9: [House, Kodak image3]}
  degradations: [{name: gaussian, sigma: 5}]
  crop: 128
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.5, 0.56, 0.62]}
wtstp_colour_10:
  method: wtstp
  images: {color9: [House, Kodak image3]}
  degradations: [{name: gaussian, sigma: 10}]
  crop: 128
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.5, 0.56, 0.62]}
wtstp_colour_20:
  method: wtstp
  images: {color9: [House, Kodak image3]}
  degradations: [{name: gaussian, sigma: 20}]
  crop: 128
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.5, 0.56, 0.62]}
wtstp_colour_30:
  method: wtstp
  images: {color9: [House, Kodak image3]}
  degradations: [{name: gaussian, sigma: 30}]
  crop: 128
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.56]}
wtstp_colour_60:
  method: wtstp
  images: {color9: [House, Kodak image3]}
  degradations: [{name: gaussian, sigma: 55}]
  crop: 128
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.56]}
wtstp_colour_100:
  method: wtstp
  images: {color9: [House, Kodak image3]}
  degradations: [{name: gaussian, sigma: 90}]
  crop: 128
  grid: {c: [4.5, 6.3, 8.9, 12.6], noise_factor: [0.56]}
wtstp_mixed:
  method: wtstp
  images: {grey12: [Lena, Barbara]}
  degradations: [{name: mixed, sigma: 10, impulse: 0.2}]
  crop: 192
  grid: {beta: [1.75, 2.0, 2.25], first_level: [30, 50]}
wtstp_colour_space:
  method: wtstp
  images: {color9: [House, Kodak image3]}
  degradations: [{name: gaussian, sigma: 10}, {name: gaussian, sigma: 20}]
  crop: 192
  grid: {orthonormal: [false, true]}
