"""A leg's resting index from visit to visit."""

SIGNIFICANT_FALL_HUNDREDTHS = 15  # A fall of more than this; unconfirmed against its source.


def significant_fall(index: "float | None", earlier: "list[float | None]") -> "float | None":
    """How far the index lies below the highest earlier one, so that a slow decline shows too."""
    known = [value for value in earlier if value is not None]
    if index is None or not known:
        return None
    hundredths = round(100 * max(known)) - round(100 * index)
    return hundredths / 100 if hundredths > SIGNIFICANT_FALL_HUNDREDTHS else None
