"""The size-structured engine, and the only importer of JAX."""
