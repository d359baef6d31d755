defaults: [wnnm, _self_]

c: 54.61
gamma: [0.12, 0.1, 0.78]  # the shares of the pixels', the members' and the channels' unfolding

about:
  name: wtnn
  label: WTNN
  function: chromarank.methods.wtnn.wtnn
  citation: K. Hosono, S. Ono, T. Miyata, "Weighted Tensor Nuclear Norm Minimization for Color Image Restoration", IEEE Access 7, 2019
  channels: any
  sources:
    paper: [c, gamma]
    code: [patch_size, members, iterations, noise_factor, step, radius, feedback]
  cost: 28
  departures:
    - No code was released. The loop and its table of sizes are those of WNNM's code, with ten members fewer at each matching.
    - The formula for the remaining noise in Algorithm 3 is garbled in print, so WNNM's is used.
    - The paper has three channels. With more, the strengths grow with their number, by a rule of this project's.
