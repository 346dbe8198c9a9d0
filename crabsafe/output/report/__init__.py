"""The SAFE chapter and the Council's overview."""
