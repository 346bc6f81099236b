"""Statistics, tables, figures and claims. They read stored tables, and no simulation code."""
