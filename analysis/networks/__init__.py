"""Neural networks. Only `layers`, `fitting` and `adaptation` import PyTorch, and only when a network is used."""
