"""The keys and codes that a stored exam refers to by their place. Any other text is spelled out.

This list is part of the history's format 1: a change of any kind needs a new format version.
"""

WORDS = (
    "number device firmware time calibrated visit result left_out patient age_years height_cm weight_kg "
    "earlier exam method limbs legs traces right left right_arm left_arm right_ankle left_ankle status ok "
    "systolic diastolic mean pulse_rate quality amplitude_mmhg upstroke_ms rise_ms map_percent "
    "envelope_peak_mmhg envelope_width_mmhg delay_ms transit_ms abi category refer reasons damping pwv_m_s "
    "arms pressure_class difference_mmhg differ irregular_rhythm top_mmhg bottom_mmhg envelope wave default "
    "normal borderline abnormal noncompressible no_reading"
)
