about:
  name: degraded
  label: Degraded
  function: chromarank.methods.degraded.degraded
  citation: The input itself, scored without clipping.
  degradations: [gaussian, salt_pepper, mixed, missing, blur, real, any]
  cost: 0
