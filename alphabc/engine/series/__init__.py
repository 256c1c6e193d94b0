"""A series that follows the few components that its rows really have.

One pass keeps a bounded `Sample` of the rows. `learn` rebuilds those from their principal components, which takes
out most of the noise, has the model correct them, and regresses the baselines on the components' scores. The
result is an `Operator`, which is linear in a row.

Products are taken with `einsum`, since BLAS would start threads of its own.
"""

from alphabc.engine.series.learning import learn
from alphabc.engine.series.operator import Operator
from alphabc.engine.series.sample import LONGEST, Sample

__all__ = ["LONGEST", "Operator", "Sample", "learn"]
