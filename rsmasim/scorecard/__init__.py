"""Claims, their readings and verdicts, the reference curves, and the report of them all."""
