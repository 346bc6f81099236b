"""What the package needs to run, and no user imports: compiling, threads, progress and the like."""
