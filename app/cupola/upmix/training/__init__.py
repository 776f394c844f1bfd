"""Makes the model of the learned method. Only this package needs PyTorch."""
