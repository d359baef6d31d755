lrtv:
  method: lrtv
  images: {set12: [House, Starfish]}
  degradations: [{name: blur, kernel: gaussian, sigma: 25}]
  grid: {alpha: [2, 3, 4], level: [10, 14, 20]}
