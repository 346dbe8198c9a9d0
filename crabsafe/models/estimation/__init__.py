"""Optimizing, the Hessian and MCMC."""
