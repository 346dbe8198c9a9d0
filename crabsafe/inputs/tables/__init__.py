"""The one table reader, and the series and compositions that it gives."""
