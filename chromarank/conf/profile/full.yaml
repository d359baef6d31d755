name: full
images: null
conditions: null
sweep: null
crop: null
