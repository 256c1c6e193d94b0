from alphabc._version import __version__
from alphabc.pipeline import correct_array as correct
