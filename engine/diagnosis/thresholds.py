"""The figures that decide a verdict, each with its reason.

How far a healthy unit may stray is in engine/habits, and each fault's sizes and odds in causes.py.
"""

# Step 1. A verdict of "healthy" needs a few purges and a warm stack under a real load.
ENOUGH_S, ENOUGH_LOADED_S = 240.0, 120.0
LOADED_SHARE = 0.25  # of the highest calibrated current; half that where the rating is a guess
LEAST_SHARE_IN_RANGE = 0.25  # of the loaded time
MARGIN_CURRENT, MARGIN_K = 0.2, 8.0  # this far past the calibration still counts as its range
LEAST_JUDGED_S = 100.0  # with less, nothing is compared with the twin
LEAST_WORK_S = 40.0  # at the rated current: with less, a level that needs a load is not judged

# Step 2.
MOST_FAILED_SENSORS = 2  # more at once is a misread file or frame, not a coincidence
COLLAPSED_CELL_V, WORKING_CELL_V = 0.35, 0.5
STARVED_AIR, STOPPED_AIR = 0.6, 0.25  # of the healthy flow
WEAK_CELL_SHARE = 0.88  # of the median cell: a stack's end cells run up to a tenth lower
WEAK_CELL_SIGMAS = 4.0  # in a stack whose cells differ more than that
DEAD_CELL_SHARE = 0.35  # however much they differ
PULSE_LOAD = 0.2  # of the rated current: a shutdown's air pulses come with no real load

# Step 4.
SUSTAINED_S = 45  # longer than any purge's pulse or load step's dip
UNSEEN_NOISE = 1.15  # a new log strays further than those that the model was fitted to
UNSEEN_TERMS = 1.5
PAIR_SAG_DEPTHS, PAIR_SAG_PCT = 0.75, 3.0  # past its lowest healthy sag, by the larger of these
UNPURGED_S = 300  # below the foot of its saw-tooth, which a healthy pair only touches
PAIR_SAG_UNKNOWN_PCT = 25.0  # with no baseline: twice the deepest sag of any simulator
HYDROGEN_RISE_PPM = 100.0  # over the unit's highest floor; such sensors drift by tens of ppm
HYDROGEN_HINT_PPM = 25.0  # too little to name, but it speaks for crossover
HYDROGEN_CLEAR_PPM = 1000.0  # a tenth of the shutdown level: more than a membrane lets through
FEWEST_FALLS = 3  # sudden falls of the voltage at a steady load, beyond the unit's usual rate
FAN_EXCESS_PCT, FAN_EXCESS_S = 30.0, 120  # over the most that was ever asked at that temperature
JITTER_TIMES, JITTER_MINUTES = 5.0, 3  # over the reading's own quiet minutes, for this long
JITTER_LOAD, JITTER_CELL_MV = 0.02, 5.0  # and by at least this much
LONE_LEAP_CELL_V, FEWEST_LONE_LEAPS = 0.03, 5  # of the twin, where the real voltage stays put
ROUGHEST = 4.0  # times the unit's healthy noise; deep purges reach about 3
# What no cause accounts for must reach these standard deviations in its worst minute, and this
# size in the deviation's own unit, however quiet the unit. The air's controller may have a memory.
WILDEST = {
    "voltage": (8.0, 8.0),
    "heat": (8.0, 20.0),
    "pair": (9.0, 1.5),
    "fuel": (8.0, 2.0),
    "air": (11.0, 8.0),
}

# Step 6. No injected fault is exact, so a share of its own effect may stay unexplained.
EFFECT_DOUBTS, EFFECT_MEMORY_S = (0.06, 0.15, 0.4), 100.0
ERRATIC_ODDS = 8.0  # log odds for the last of those shares: the loss comes and goes, as water does
ERRATIC_LOSS_MV = 12.0  # of a cell: smaller, it could be the day's membrane water
SLUG_MV = 20.0  # regained at once; a purge gives back less
HINT_LOG_ODDS = 4.0  # what a second witness adds to a cause
UNLEARNED_LOG_ODDS = -1.5  # for water faults, when the unit's own wetting and drying are unknown
UNWITNESSED_LOG_ODDS = -9.0  # for crossover, with no habits and no hydrogen at the sensor
SHARP_STEP_LOG_ODDS = 5.5  # for a failed cell, if the voltage drops by just one cell's worth
# Log odds against a fault that stands, strikes and creeps in. A level or a drift is weak evidence
# in a stack that its owner's habits steer, and with no calibration a drift may be the twin's error.
UNCONTROLLED_LOG_ODDS, UNCALIBRATED_LOG_ODDS = (-3.0, 0.0, -3.0), (0.0, 0.0, -3.0)
SUSPECT, ABNORMAL = 0.25, 0.7  # the probability that something is wrong
# With the unit's own habits and a long log, those probabilities run low. A live run still waits
# for the higher one: it is judged again and again, and its verdict never clears.
ABNORMAL_IF_WELL_KNOWN, WELL_KNOWN_S = 0.5, 1200.0
FAVOURITE = 0.35  # for that, one answer must have this much alone
RIVAL = 0.1  # a fault this probable is not ruled out
# A slow loss of voltage looks alike whether area is lost, or the cells flood or dry. The shapes
# that differ in one simulator do not in the next, so each lends this much to the other two.
ALIKE_SHARE = 0.12
WATER_ODDS = 0.2  # against lost area, where both would explain the same loss
SAME_EVENT_S = 120.0  # a fault that begins this near to something unexplained may be part of it
RECOVERED_SHARE = 0.6  # a loss that comes back by this much within the log is no lost area or cell

# Condition. The maker allows 10 % a year in storage; engine/habits/voltage.py has its ageing.
ALLOWED_REST_SHARE = 0.10
SUSPECT_CELLS = 0.75  # a standing loss of this many cells' worth, with no pair to rule one out

# What is shown. A fault counts as checked if a plain case would stand out by this much.
VISIBLE_SIGMAS = 2.5
BAND_SIGMAS = 3.0
