by: 0

about:
  label: Shift
  function: toy_methods.shift
  citation: Adds a constant.
  degradations: [gaussian]
  sources: {project: [by]}
  limits: {by: [-300, 300]}
