"""Gradients from JAX, in its default single precision. It needs `pip install jax`."""

import jax
import jax.numpy as jnp
import numpy as np

import orthowave

levels = jnp.arange(1.0, 51)[:, None]


def trace(x: jax.Array) -> jax.Array:
    return jnp.sum(levels * jnp.abs(x) ** 2)


value_and_grad = jax.jit(jax.value_and_grad(trace))


def objective(x: jax.Array) -> tuple[jax.Array, jax.Array]:
    value, gradient = value_and_grad(x)
    return value, gradient.conj()  # for a complex x, JAX gives the conjugate of G


real, imaginary = np.random.default_rng(0).normal(size=(2, 50, 4))
for start in real, real + 1j * imaginary:
    assert orthowave.check_gradient(objective, start).passed
    result = orthowave.minimize(objective, start)
    print(result.value, result.message)
    assert result.converged and abs(result.value - 10) < 1e-4
