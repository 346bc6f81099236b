"""Results as data, with their statistics. They come from stored tables, and no simulation code."""
