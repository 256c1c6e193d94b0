"""Users' corrections: their stored format, their marks, and refitting to those."""
