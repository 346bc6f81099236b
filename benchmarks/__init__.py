"""Speed and memory, each as a ratio of two sides that are timed in one run."""
