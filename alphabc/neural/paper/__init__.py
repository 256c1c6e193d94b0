"""The model of Liu (2020).

Where it departs from the paper:
- Users there resample until peaks span under 35 points. Here that is automatic.
- Formula 2 gives `w` no effect on the width. Here a peak is `h / (1 + w * (x - x0)**2)`.
- Formula 3's weights sum to 65/64. Here the left weight is `(s - 1 - i) / (s - 1)`, as its text describes.
- Table 1's total is 124,480 parameters. Here are its rows, which add up to 124,640.
- It leaves the generator's ranges and the loss open. Here they are configs/paper.yaml, and the log of each
  window's mean absolute error.
"""

# Stored pickles name the class by this path.
from alphabc.neural.paper.model import PaperModel

__all__ = ["PaperModel"]
