"""One protocol a file, loaded when chosen. An exam's module has:

ASKS         the patient's details that it can use, and "inflating" if it can measure on the way up
USES         optional: ("ecg",) if it wants the ECG channel of a board that has one
placements   (the board's sites, whether its valves are proportional) -> each way to place the cuffs,
             as one site or None a cuff; none at all if this board cannot do the exam
TOO_FEW_CUFFS  optional: by a board's number of cuffs, the placement screen that says what it must do without
arranged     optional: (placements, visit) -> those that suit this visit, the best first
analysis     (sites, options) -> the object that turns frames into a result
run          (cycle) -> the protocol, as a generator
"""

EXAMS = ("abi", "pulse_return", "stepped", "pulse_wave", "toe", "exercise")
# The device is for adults, so a value outside these is a slip of the finger.
BODY_RANGES = {"age_years": (18, 110), "height_cm": (120, 220), "weight_kg": (30, 250)}
