"""What one pass of a network costs, in operations and in memory."""

from collections.abc import Callable
from typing import Any

import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils.flop_counter import FlopCounterMode, sdpa_flop_count

_TENSORS_AT_ONCE = 8  # of the largest size, which covers skip connections and a convolution's workspace


def flops(work: Callable[[], object]) -> int:
    """Of convolutions, matrix products and attention. A multiplication and an addition count as two."""
    # The counter knows neither the processor's fused attention nor that of PyTorch's own transformer layers.
    fused = {torch.ops.aten._scaled_dot_product_flash_attention_for_cpu: lambda *it, **_: sdpa_flop_count(*it[:3])}
    was_fused = torch.backends.mha.get_fastpath_enabled()
    torch.backends.mha.set_fastpath_enabled(False)
    try:
        with FlopCounterMode(display=False, custom_mapping=fused) as counter:
            work()
    finally:
        torch.backends.mha.set_fastpath_enabled(was_fused)
    return int(counter.get_total_flops())


def bytes_needed(work: Callable[[], object]) -> int:
    """An estimate, from the largest tensor that the work makes."""
    sizes = [1]

    class Watching(TorchDispatchMode):  # type: ignore[misc]
        def __torch_dispatch__(self, operation: Any, _types: Any, arguments: Any = (), keywords: Any = None) -> Any:
            result = operation(*arguments, **keywords or {})
            if isinstance(result, torch.Tensor) and not operation.is_view:
                sizes.append(result.nbytes)
            return result

    with Watching():
        work()
    return _TENSORS_AT_ONCE * max(sizes)
