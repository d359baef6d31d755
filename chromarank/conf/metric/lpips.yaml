name: lpips
label: LPIPS-VGG  # scores on another backbone, such as the authors' default AlexNet, are not comparable
unit: ""
better: lower
decimals: 4
tolerance: {absolute: 0.005}
default: lpips_vgg
variants:
  lpips_vgg:
    label: version 0.1, on VGG16
    function: chromarank.metrics.lpips.lpips
    requires: {module: [torch, safetensors, lpips], extra: cnn}
    files: {backbone: vgg16}
