"""The principal subspace of some data, in a PyTorch loop. It needs `pip install torch`."""

import numpy as np
import torch

import orthowave

torch.manual_seed(0)
data = torch.randn(1000, 30) * torch.linspace(1, 4, 30)

stepper = orthowave.Stepper(np.random.default_rng(0).normal(size=(30, 3)))
while not stepper.done:
    x = torch.tensor(stepper.ask(), dtype=torch.float32, requires_grad=True)
    loss = (data - data @ x @ x.T).square().mean()
    (gradient,) = torch.autograd.grad(loss, x)
    stepper.tell(loss.item(), gradient.numpy())

best = torch.linalg.svdvals(data)[3:].square().sum().item() / data.numel()
print(stepper.result.value, best, stepper.result.message)
assert stepper.result.converged and abs(stepper.result.value / best - 1) < 1e-5
