"""What is made of corrections: a file's traces, peaks and plots."""
