"""Liu et al., multiuser OTFS against OFDM: their allocation and their two receivers."""

from rsmasim.papers.liu.ccp import Ccp
from rsmasim.papers.liu.practical import Practical
from rsmasim.papers.liu.symbolwise import Symbolwise

__all__ = ["Ccp", "Practical", "Symbolwise"]
