"""The function that draws each class of result."""

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes

from changepoint.detection.result import ShiftTest
from changepoint.detection.together import JointShiftTest
from changepoint.location.result import Location
from changepoint.location.together import JointLocation
from changepoint.monitoring.result import Run
from changepoint.plotting import together
from changepoint.plotting.control_chart import draw_run
from changepoint.plotting.one_change import draw_location, draw_test
from changepoint.plotting.several_changes import draw_segmentation
from changepoint.plotting.tracked_mean import draw_track
from changepoint.segmentation.result import Segmentation
from changepoint.segmentation.together import JointSegmentation
from changepoint.tracking.track import Track

PAINTERS: dict[type, Callable[[Any, Axes], None]] = {
    ShiftTest: draw_test,
    Location: draw_location,
    Segmentation: draw_segmentation,
    JointShiftTest: together.draw_joint_test,
    JointLocation: together.draw_joint_location,
    JointSegmentation: together.draw_joint_segmentation,
    Track: draw_track,
    Run: draw_run,
}
