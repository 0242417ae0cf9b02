import pytest

from abi_tools.analysis.run import complete
from abi_tools.panel.dropped import analyse


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"exam": "exercise"}, "judged against rest"),
        ({"exam": "hearing"}, "unknown exam"),
        ({"method": "guess"}, "method must be one of"),
        ({"height_cm": 1.72}, "height_cm must be from"),
        ({"height_cm": "tall"}, "failed on this recording and its settings"),
    ],
)
def test_settings_that_would_mislead_are_refused(options, cause):
    assert cause in complete(analyse("abi", ["cuff"], options, "never read"))["error"]
