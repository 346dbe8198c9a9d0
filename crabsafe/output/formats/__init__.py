"""Renderers: blocks to text or bytes. Each makes sure that users' text stays text."""
