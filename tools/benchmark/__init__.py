"""The jobs of tools/measure."""
