svtv:
  method: svtv
  images: {set12: [House, Starfish, Plane]}
  degradations: [{name: blur, kernel: gaussian}, {name: blur, kernel: motion}, {name: blur, kernel: average}]
  grid:
    alpha: [0.1, 0.13, 0.16, 0.2, 0.25]
