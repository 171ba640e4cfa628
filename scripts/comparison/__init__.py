"""The parts of compare_with_cycles.py: its scenes, their files, the two renderers, and the measures of error."""
