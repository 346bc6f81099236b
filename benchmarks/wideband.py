"""Beams for each subband: against separate flat designs, and against one beam."""
