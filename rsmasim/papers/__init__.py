"""What only one paper needs. No shared code imports it; importing it registers its parts."""

from rsmasim.papers import abela, liu

__all__ = ["abela", "liu"]
