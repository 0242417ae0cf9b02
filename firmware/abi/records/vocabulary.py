"""The keys and codes that a stored exam refers to by their place. Any other text is spelled out.

This list is part of the history's format 1: a change of any kind needs a new format version.
"""

WORDS = (
    "number device firmware time calibrated visit result left_out patient age_years height_cm weight_kg "
    "earlier exam method limbs legs traces right left right_arm left_arm right_ankle left_ankle status ok "
    "systolic diastolic mean pulse_rate quality amplitude_mmhg upstroke_ms rise_ms map_percent "
    "envelope_peak_mmhg envelope_width_mmhg delay_ms transit_ms abi category refer reasons damping pwv_m_s "
    "arms pressure_class difference_mmhg differ irregular_rhythm top_mmhg bottom_mmhg envelope wave default "
    "normal borderline abnormal noncompressible no_reading "
    "done tbi index_fall_percent ankle_fall_mmhg arm_mmhg diastolic_amplitude_mmhg diastolic_transit_mmhg "
    "timing_reference direction disease_probability thresholds densities cuff_mmhg sd_cmmhg waves notes "
    "missing beats central central_systolic central_diastolic central_pulse_pressure augmentation_percent "
    "ejection_ms stroke_volume_ml cardiac_output_l_min resistance_dyn_s_cm5 compliance_ml_mmhg hold_mmhg "
    "right_toe left_toe right_wrist left_wrist exercise stepped simulation elevated stage_1 stage_2 "
    "low_index borderline_index high_index slow_upstroke damped_pulse small_pulse late_pulse "
    "low_ankle_pressure exercise_fall referred_earlier no_pulse weak_pulse artefact"
)
