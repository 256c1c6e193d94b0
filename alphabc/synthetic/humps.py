"""What `humps` means: one trace, divided anew between signal and baseline."""

import numpy as np
from scipy import ndimage, optimize

from alphabc.synthetic.scene import Scene
from alphabc.types import Floats

#: Told to remove humps, the model takes what is wider than this share of the trace for background.
NARROW = 0.075
#: But for a main band that has feet, and is at most this wide at half its height.
WIDEST_MAIN_BAND = 0.27
#: A band has a foot where it comes down to this share of its height.
FOOT = 0.15


def _with_baseline(scene: Scene, baseline: Floats) -> Scene:
    return scene._replace(signal=scene.signal + scene.baseline - baseline, baseline=baseline)


def humps_kept(scene: Scene, both_signs: bool) -> Scene:
    """The baseline is pulled taut from below, as a rubber band is; or straight, between peaks of both signs."""
    baseline = scene.baseline
    if both_signs:
        return _with_baseline(scene, np.linspace(baseline[0], baseline[-1], len(baseline)))
    slopes = optimize.isotonic_regression(np.diff(baseline)).x  # those of the lower convex hull
    return _with_baseline(scene, baseline[0] + np.append(0, slopes.cumsum()))


def _main_band_width(signal: Floats) -> float:
    """As a share of the trace, at half height; 0 for a hump."""
    top = int(signal.argmax())
    left, right = signal[top::-1], signal[top:]
    if max(left.min(), right.min()) >= FOOT * signal[top]:
        return 0.0
    width = sum(int(np.argmax(side < 0.5 * signal[top])) for side in (left, right)) / len(signal)
    return width if width <= WIDEST_MAIN_BAND else 0.0


def _pedestal(signal: Floats) -> Floats:
    size = max(9, int(len(signal) * max(NARROW, 4.5 * _main_band_width(signal))))
    floor = ndimage.grey_opening(signal, size, mode="nearest")
    for _ in range(2):
        floor = ndimage.uniform_filter1d(floor, size // 4 * 2 + 1, mode="nearest")
    return floor


def humps_removed(scene: Scene, both_signs: bool) -> Scene:
    """Only narrow peaks stay signal."""
    pedestal = _pedestal(np.maximum(scene.signal, 0))
    if both_signs:
        pedestal = pedestal - _pedestal(np.maximum(-scene.signal, 0))
    return _with_baseline(scene, scene.baseline + pedestal)
